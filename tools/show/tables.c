#include "show/tables.h"

#include "dump/title.h"
#include "support/allocate.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/figures.h"
#include "support/paragraph.h"

#define PART_BAR_COLUMNS 20
#define SIZE_BAR_COLUMNS 10
/* A share is small below this part of both columns. */
#define SMALL_DIVISOR 25

void title_print(const struct dump *dump)
{
    char *const command = dump_command_text(dump);
    char *const occasion = dump_occasion_text(dump);
    if (command[0] != '\0') {
        escape_terminal_cut(stdout, command, SCREEN_COLUMNS);
        putchar('\n');
    }
    printf("%s%s%s\n", colour(COLOUR_DIM), occasion, colour(COLOUR_RESET));
    free(command);
    free(occasion);
}

/* Returns the columns that it took, the space before it included. */
static int print_bar(size_t part, size_t whole, int columns, enum colour shade)
{
    const int length = whole == 0 ? 0 : (int)(2.0 * columns * (double)part / (double)whole + 1) / 2;
    if (length == 0)
        return 0;
    printf(" %s", colour(shade));
    for (int i = 0; i < length; i++)
        putchar('=');
    fputs(colour(COLOUR_RESET), stdout);
    return 1 + length;
}

static const struct {
    const char *name;
    enum colour colour;
} rows[SHARES] = {
    [SHARE_DATA] = {"data", COLOUR_USED},
    [SHARE_TAGS] = {"tags and rounding", COLOUR_USED},
    [SHARE_CACHED] = {"cached", COLOUR_CACHED},
    [SHARE_RETURNABLE] = {"returnable pages", COLOUR_HOLE},
    [SHARE_PINNED] = {"pinned by survivors", COLOUR_HOLE},
    [SHARE_RETURNED] = {"holes, not resident", COLOUR_DIM},
    [SHARE_HOLES] = {"holes", COLOUR_HOLE},
    [SHARE_UNREAD] = {"unread", COLOUR_BAD},
    [SHARE_AHEAD] = {"past the arena's end", COLOUR_DIM},
    [SHARE_TABLES] = {"fitalloc's tables", COLOUR_DIM},
    [SHARE_STACKS] = {"stacks", COLOUR_DIM},
    [SHARE_FILES] = {"code and files", COLOUR_DIM},
    [SHARE_SHARED] = {"shared memory", COLOUR_DIM},
    [SHARE_MAPPINGS] = {"other mappings", COLOUR_DIM},
    [SHARE_OUTSIDE] = {"outside the arena", COLOUR_DIM},
};

struct row {
    const char *name;
    enum colour colour;
    bool is_inside; /* the arena */
    size_t arena;
    size_t share;
};

static void print_row(const struct row *row, bool both, size_t whole)
{
    if (row->arena == 0 && row->share == 0)
        return;
    printf("  %-20s %10s", row->name, row->is_inside ? size_text(row->arena).text : "-");
    if (both)
        printf(" %11s", size_text(row->share).text);
    printf(" %6s", percent_text(row->share, whole).text);
    print_bar(row->share, whole, PART_BAR_COLUMNS, row->colour);
    putchar('\n');
}

/* The last column, with its share and bar, is the RSS if that is known, and else the arena. */
void shares_print(const struct dump *dump, const struct footprint *footprint, bool is_brief)
{
    const bool both = footprint->has_residency;
    const size_t *const shares = both ? footprint->resident : footprint->arena;
    const size_t whole = both ? footprint->whole : dump->arena_bytes;
    printf("\n%s%-22s %10s", colour(COLOUR_BOLD), "Where it went", "arena");
    if (both)
        printf(" %11s", footprint->has_rss ? "RSS" : "resident");
    printf(" %6s%s\n", "share", colour(COLOUR_RESET));
    struct row rest = {.name = "smaller parts", .colour = COLOUR_DIM};
    for (enum share share = 0; share < SHARES; share++) {
        const struct row row = {rows[share].name, rows[share].colour, share < FIRST_OUTER_SHARE,
                                footprint->arena[share], shares[share]};
        if (is_brief && share != SHARE_DATA && row.share <= whole / SMALL_DIVISOR &&
            row.arena <= dump->arena_bytes / SMALL_DIVISOR) {
            rest.is_inside |= row.arena > 0;
            rest.arena += row.arena;
            rest.share += row.share;
        } else {
            print_row(&row, both, whole);
        }
    }
    print_row(&rest, both, whole);
    printf("  %-20s %10s", "all", size_text(dump->arena_bytes).text);
    if (both)
        printf(" %11s", size_text(whole).text);
    if (footprint->has_rss)
        printf("  (peaks %s and %s)\n", size_text(dump->peak_arena_bytes).text,
               size_text(dump->facts.value[FACT_PEAK_RSS_BYTES]).text);
    else
        printf("  (peak %s)\n", size_text(dump->peak_arena_bytes).text);
}

static void print_tally(const struct tally *tally)
{
    printf(" %11s %10s", tally->blocks > 0 ? count_text(tally->blocks).text : "-",
           tally->blocks > 0 ? size_text(tally->bytes).text : "-");
}

static size_t largest_class(const struct histogram *histogram, size_t largest)
{
    for (size_t i = 0; i < HISTOGRAM_CLASSES; i++)
        if (histogram->classes[i].bytes > largest)
            largest = histogram->classes[i].bytes;
    return largest;
}

void sizes_print(const struct dump *dump, const struct overview *overview)
{
    const size_t scale = largest_class(&overview->used, largest_class(&overview->holes, 0));
    const int gap = SIZE_BAR_COLUMNS + 1;
    printf("\n%s%-12s %11s %10s%*s %11s %10s%s\n", colour(COLOUR_BOLD), "Sizes", "used blocks",
           "bytes", gap, "", "holes", "bytes", colour(COLOUR_RESET));
    for (size_t i = 0; i < HISTOGRAM_CLASSES; i++) {
        const struct tally *const used = &overview->used.classes[i];
        const struct tally *const holes = &overview->holes.classes[i];
        if (used->blocks == 0 && holes->blocks == 0)
            continue;
        printf("  %-10s", histogram_label(i));
        print_tally(used);
        const int taken = print_bar(used->bytes, scale, SIZE_BAR_COLUMNS, COLOUR_USED);
        printf("%*s", gap - taken, "");
        print_tally(holes);
        print_bar(holes->bytes, scale, SIZE_BAR_COLUMNS, COLOUR_HOLE);
        putchar('\n');
    }
    printf("  %-10s", "all");
    print_tally(&(struct tally){dump->totals.used_blocks, dump->totals.used_bytes});
    printf("%*s", gap, "");
    print_tally(&(struct tally){dump->totals.holes, dump->totals.hole_bytes});
    putchar('\n');
}
