#include "diff/difference.h"
#include "dump/title.h"
#include "show/overview.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/figures.h"

#include <stdlib.h>

#define NAME_COLUMNS 53
/* A smaller change in a percentage would be shown as +0.0 or -0.0. */
#define LEAST_SHOWN_POINTS 0.05
#define ROW "  %-16s %13s %13s %13s\n"

static struct figure amount_text(uint64_t amount, bool in_bytes)
{
    struct figure figure = count_text(amount);
    if (in_bytes)
        snprintf(figure.text, sizeof figure.text, "%s", size_text(amount).text);
    return figure;
}

static struct figure change_text(int64_t change, bool in_bytes)
{
    struct figure figure = {"0"};
    if (change != 0)
        snprintf(figure.text, sizeof figure.text, "%c%.40s", change < 0 ? '-' : '+',
                 amount_text(change < 0 ? -(uint64_t)change : (uint64_t)change, in_bytes).text);
    return figure;
}

static void print_row(const char *name, uint64_t before, uint64_t after, bool in_bytes)
{
    printf(ROW, name, amount_text(before, in_bytes).text, amount_text(after, in_bytes).text,
           change_text((int64_t)(after - before), in_bytes).text);
}

static void print_heading(const char *title)
{
    printf("\n%s%-18s %13s %13s %13s%s\n", colour(COLOUR_BOLD), title, "A", "B", "change",
           colour(COLOUR_RESET));
}

static void print_title(const char *letter, const struct dump *dump)
{
    char *const occasion = dump_occasion_text(dump);
    printf("%s: ", letter);
    escape_terminal(stdout, dump->path);
    printf(", %s\n", occasion);
    free(occasion);
}

static void print_measures(const struct difference *difference)
{
    struct measure before[MEASURES], after[MEASURES];
    measures_of(difference->dumps[BEFORE], before);
    measures_of(difference->dumps[AFTER], after);
    print_heading("Totals");
    for (size_t i = 0; i < MEASURES; i++)
        if (before[i].known && after[i].known)
            print_row(before[i].name, before[i].value, after[i].value, before[i].in_bytes);
    const double first = 100 * dump_fragmentation(difference->dumps[BEFORE]);
    const double second = 100 * dump_fragmentation(difference->dumps[AFTER]);
    printf("  %-16s %12.1f%% %12.1f%% ", "fragmentation", first, second);
    if (second - first < LEAST_SHOWN_POINTS && first - second < LEAST_SHOWN_POINTS)
        printf("%13s\n", "0");
    else
        printf("%+13.1f\n", second - first);
}

static void print_turnover(const char *title, const struct turnover *turnover, const char *gone)
{
    const struct tally *const tallies[] = {&turnover->only[AFTER], &turnover->only[BEFORE],
                                           &turnover->kept};
    const char *const words[] = {"new", gone, "kept"};
    printf("%s:", title);
    for (size_t i = 0; i < COUNT_OF(tallies); i++)
        printf("%s %s %s (%s)", i > 0 ? "," : "", count_text(tallies[i]->blocks).text, words[i],
               size_text(tallies[i]->bytes).text);
    putchar('\n');
}

static void print_changes(const char *title, const change_list *changes, bool growth, size_t top)
{
    size_t count = 0;
    for (; count < changes->count; count++) {
        const struct change *const change =
            &changes->items[growth ? count : changes->count - 1 - count];
        if ((change->bytes > 0) != growth)
            break;
        if (count == 0)
            printf("\n%s%s%s\n", colour(COLOUR_BOLD), title, colour(COLOUR_RESET));
        if (count >= top)
            continue;
        printf("  %11s %11s  ", change_text(change->bytes, true).text,
               change_text(change->blocks, false).text);
        escape_terminal_cut(stdout, change->name, NAME_COLUMNS);
        putchar('\n');
    }
    if (count > top)
        printf("  and %s more; --top 0 lists all\n", count_text(count - top).text);
}

static void print_hole_sizes(const struct difference *difference)
{
    bool titled = false;
    for (size_t i = 0; i < HISTOGRAM_CLASSES; i++) {
        const size_t before = difference->hole_sizes[BEFORE].classes[i].blocks;
        const size_t after = difference->hole_sizes[AFTER].classes[i].blocks;
        if (before == 0 && after == 0)
            continue;
        if (!titled)
            print_heading("Holes by size");
        titled = true;
        print_row(histogram_label(i), before, after, false);
    }
}

void difference_print(const struct difference *difference, size_t top)
{
    print_title("A", difference->dumps[BEFORE]);
    print_title("B", difference->dumps[AFTER]);
    print_measures(difference);
    putchar('\n');
    print_turnover("Used blocks", &difference->used, "freed");
    print_turnover("Holes", &difference->holes, "gone");
    if (!difference->same_process)
        puts("These are two different heaps: \"kept\" means the same size at the same offset.");
    print_changes("Sizes that grew (bytes, blocks)", &difference->sizes, true, top);
    print_changes("Sizes that were freed", &difference->sizes, false, top);
    print_changes("Sites that grew (bytes, blocks)", &difference->sites, true, top);
    print_changes("Sites that were freed", &difference->sites, false, top);
    if (difference->sampled != NULL && difference->sites.count != 0)
        printf("The sites' figures are %s.\n", sampling_text(difference->sampled).text);
    print_hole_sizes(difference);
}
