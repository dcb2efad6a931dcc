/* Every power of two by three alignments and three numbers of threads, as a heat map. */
#include "runner.h"

#include <err.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    FIRST_SHIFT = 3,
    SIZES = 24,
    ROWS = 9,
    LEFT = 150,
    TOP = 50,
    CELL = 36,
    ROW = 24,
    PANEL = ROWS * ROW + 70
};

static const char *const alignments[] = {"16", "64", "4096"};
static const char *const thread_counts[] = {"1", "2", "8"};

/* Nanoseconds, the least of the passes; 0 if the cell was not run. */
static double cells[ROWS][SIZES][FITALLOC + 1];

static double quickest_peer_in(const double *cell)
{
    double least = INFINITY;
    for (enum allocator_id id = MIMALLOC; id < FITALLOC; id++)
        least = cell[id] > 0 ? fmin(least, cell[id]) : least;
    return isfinite(least) ? least : cell[GLIBC];
}

static void measure_cell(size_t row, size_t column, const bool *chosen)
{
    char size[24];
    snprintf(size, sizeof size, "%zu", (size_t)1 << (FIRST_SHIFT + column));
    const char *const words[] = {"@bench/patterns",      "sweep", size, alignments[row / 3],
                                 thread_counts[row % 3], NULL};
    double *const cell = cells[row][column];
    for (enum allocator_id id = GLIBC; id <= FITALLOC; id++) {
        /* A peer that is far behind will not be the quickest next time. */
        if (!chosen[id] || (id > GLIBC && id < FITALLOC && cell[id] > 1.3 * quickest_peer_in(cell)))
            continue;
        const double time = strtod(launch(words, id).output, NULL);
        cell[id] = cell[id] > 0 ? fmin(cell[id], time) : time;
    }
}

static double cell_ratio(const double *cell, bool against_peers)
{
    return cell[FITALLOC] / (against_peers ? quickest_peer_in(cell) : cell[GLIBC]);
}

/* Blue where fitalloc is quicker, orange where it is slower, at full strength from four times. */
static void draw_cell(FILE *file, int x, int y, double value, double most)
{
    const double strength = fmin(1, fabs(log2(value)) / 2);
    fprintf(
        file,
        "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"%s\" fill-opacity=\"%.2f\"%s/>"
        "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\" font-size=\"11\">%.*f</text>\n",
        x, y, CELL - 2, ROW - 2, value < 1 ? "#56b4e9" : "#e66100", strength,
        value > most ? " stroke=\"#1f2328\"" : "", x + CELL / 2 - 1, y + 15,
        value < 0.1  ? 2
        : value < 10 ? 1
                     : 0,
        value);
}

static void draw_panel(FILE *file, int top, bool against_peers, double most)
{
    fprintf(file,
            "<text x=\"10\" y=\"%d\" font-weight=\"bold\">fitalloc's time over %s, by block size; "
            "outlined above %.1f</text>\n",
            top - 28, against_peers ? "the quickest peer's" : "glibc's", most);
    for (int column = 0; column < SIZES; column++) {
        const int shift = FIRST_SHIFT + column;
        fprintf(file,
                "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\" font-size=\"11\">%d%s</text>\n",
                LEFT + column * CELL + CELL / 2, top - 6, 1 << shift % 10,
                shift < 10   ? ""
                : shift < 20 ? "K"
                             : "M");
    }
    size_t run = 0, missed = 0;
    double worst = 0;
    for (int row = 0; row < ROWS; row++) {
        fprintf(file,
                "<text x=\"%d\" y=\"%d\" text-anchor=\"end\" font-size=\"12\">align %s, %s "
                "thread%s</text>\n",
                LEFT - 8, top + row * ROW + 15, alignments[row / 3], thread_counts[row % 3],
                row % 3 > 0 ? "s" : "");
        for (int column = 0; column < SIZES; column++) {
            if (cells[row][column][FITALLOC] == 0)
                continue;
            const double value = cell_ratio(cells[row][column], against_peers);
            draw_cell(file, LEFT + column * CELL, top + row * ROW, value, most);
            run++;
            missed += value > most;
            worst = fmax(worst, value);
        }
    }
    char where[64];
    snprintf(where, sizeof where, "%zu of %zu cells above", missed, run);
    print_target(against_peers ? "a cell's time / the quickest peer's" : "a cell's time / glibc's",
                 worst, most, where);
}

void measure_sweep(size_t passes, size_t size_step, const bool chosen[ALLOCATOR_COUNT],
                   const char *path)
{
    for (size_t pass = 0; pass < passes; pass++) {
        fprintf(stderr, "sweep, pass %zu\n", pass + 1);
        for (size_t row = 0; row < ROWS; row++) {
            for (size_t column = row % size_step; column < SIZES; column += size_step)
                measure_cell(row, column, chosen);
        }
    }
    FILE *const file = fopen(path, "w");
    if (file == NULL)
        err(1, "%s", path);
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
            "font-family=\"sans-serif\" "
            "font-size=\"13\" fill=\"#1f2328\">\n<rect width=\"100%%\" height=\"100%%\" "
            "fill=\"#fff\"/>\n",
            LEFT + SIZES * CELL + 10, 2 * PANEL);
    draw_panel(file, TOP, true, 1.5);
    draw_panel(file, TOP + PANEL, false, 1.1);
    if (fputs("</svg>\n", file) < 0 || fclose(file) != 0)
        err(1, "%s", path);
    fprintf(stderr, "The heat map is in %s\n", path);
}
