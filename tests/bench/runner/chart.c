/* The means of time and peak RSS as two bar charts. */
#include "runner.h"

#include <err.h>
#include <math.h>
#include <stdio.h>

enum {
    WIDTH = 760,
    PANEL = 380,
    LABEL = 100,
    BAR = 220,
    TOP = 44,
    ROW = 26
};

static const struct {
    enum allocator_id id;
    const char *label;
    const char *colour;
} bars[] = {
    {FITALLOC, "fitalloc", "#0072b2"}, {MIMALLOC, "mimalloc", "#a0a7ae"},
    {TCMALLOC, "tcmalloc", "#a0a7ae"}, {JEMALLOC, "jemalloc", "#a0a7ae"},
    {GLIBC, "glibc", "#a0a7ae"},
};
enum {
    BAR_COUNT = sizeof bars / sizeof bars[0]
};

static void draw_panel(FILE *file, enum measure measure, const char *title)
{
    const int left = (int)measure * PANEL + LABEL;
    double longest = 0;
    for (int i = 0; i < BAR_COUNT; i++)
        longest = fmax(longest, mean_ratio(PROGRAMS, bars[i].id, GLIBC, measure).value);
    fprintf(file, "<text x=\"%d\" y=\"26\" font-weight=\"bold\">%s</text>\n", left, title);
    for (int i = 0; i < BAR_COUNT; i++) {
        const double value = mean_ratio(PROGRAMS, bars[i].id, GLIBC, measure).value;
        const double length = value / longest * BAR;
        const int y = TOP + i * ROW;
        fprintf(file,
                "<text x=\"%d\" y=\"%d\" text-anchor=\"end\">%s</text>"
                "<rect x=\"%d\" y=\"%d\" width=\"%.1f\" height=\"18\" fill=\"%s\"/>"
                "<text x=\"%.1f\" y=\"%d\">%.2f</text>\n",
                left - 8, y + 14, bars[i].label, left, y, length, bars[i].colour, left + length + 6,
                y + 14, value);
    }
}

void write_chart(const char *path)
{
    FILE *const file = fopen(path, "w");
    if (file == NULL)
        err(1, "%s", path);
    const int height = TOP + BAR_COUNT * ROW + 34;
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
            "font-family=\"sans-serif\" font-size=\"13\" fill=\"#1f2328\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
            WIDTH, height);
    draw_panel(file, TIME, "Time");
    draw_panel(file, RSS, "Peak RSS");
    fprintf(file,
            "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\" fill=\"#59636e\">Ratios to glibc, "
            "geometric mean of the real programs. Shorter is better.</text>\n</svg>\n",
            WIDTH / 2, height - 12);
    if (fclose(file) != 0)
        err(1, "%s", path);
    fprintf(stderr, "The chart is in %s\n", path);
}
