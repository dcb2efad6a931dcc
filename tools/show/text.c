#include "dump/fault.h"
#include "dump/title.h"
#include "show/show.h"
#include "show/verdict.h"
#include "support/allocate.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/figures.h"
#include "support/paragraph.h"

#include <inttypes.h>

#define SITE_COLUMNS_LEAST 20
#define PART_BAR_COLUMNS 20
#define SIZE_BAR_COLUMNS 10

static void print_title(const struct dump *dump)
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

/* The last column, with its share and bar, is the RSS if that is known, and else the arena. */
static void print_shares(const struct dump *dump, const struct footprint *footprint)
{
    const bool both = footprint->has_residency;
    const size_t *const shares = both ? footprint->resident : footprint->arena;
    const size_t whole = both ? footprint->whole : dump->arena_bytes;
    printf("\n%s%-22s %10s", colour(COLOUR_BOLD), "Where it went", "arena");
    if (both)
        printf(" %11s", footprint->has_rss ? "RSS" : "resident");
    printf(" %6s%s\n", "share", colour(COLOUR_RESET));
    for (enum share share = 0; share < SHARES; share++) {
        if (footprint->arena[share] == 0 && shares[share] == 0)
            continue;
        printf("  %-20s %10s", rows[share].name,
               share < FIRST_OUTER_SHARE ? size_text(footprint->arena[share]).text : "-");
        if (both)
            printf(" %11s", size_text(shares[share]).text);
        printf(" %6s", percent_text(shares[share], whole).text);
        print_bar(shares[share], whole, PART_BAR_COLUMNS, rows[share].colour);
        putchar('\n');
    }
    printf("  %-20s %10s", "all", size_text(dump->arena_bytes).text);
    if (both)
        printf(" %11s", size_text(whole).text);
    if (footprint->has_rss)
        printf("  (peaks %s and %s)\n", size_text(dump->peak_arena_bytes).text,
               size_text(dump->facts.value[FACT_PEAK_RSS_BYTES]).text);
    else
        printf("  (peak %s)\n", size_text(dump->peak_arena_bytes).text);
}

static void print_calls(const struct dump *dump)
{
    const uint64_t *const value = dump->facts.value;
    if (!dump->facts.has[FACT_ALLOCATIONS])
        return;
    const struct calls_text calls = calls_text(value[FACT_ALLOCATIONS], value[FACT_RESIZES],
                                               value[FACT_FREES], value[FACT_FAILURES]);
    printf("  %s; peak used %s\n", calls.text, size_text(value[FACT_PEAK_LIVE_BYTES]).text);
}

static void print_fragmentation(const struct dump *dump)
{
    const struct heap_totals *const totals = &dump->totals;
    printf("%sFragmentation %.1f%%%s = 1 - largest hole (%s) / all holes (%s)\n",
           colour(COLOUR_BOLD), 100 * dump_fragmentation(dump), colour(COLOUR_RESET),
           size_text(totals->largest_hole).text, size_text(totals->hole_bytes).text);
    printf("The largest request that would fit in a hole is %s.\n",
           counted(dump_largest_request(dump), "byte").text);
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

static void print_sizes(const struct dump *dump, const struct overview *overview)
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
    puts("\n");
}

/* Ends a line that has reached `column`. */
static void print_site(const struct shown_sites *sites, uint32_t site, int column)
{
    const int room = SCREEN_COLUMNS - column;
    escape_terminal_cut(stdout, namer_label(&sites->namer, site).text,
                        (size_t)(room > SITE_COLUMNS_LEAST ? room : SITE_COLUMNS_LEAST));
    putchar('\n');
}

static void print_separators(const struct dump *dump, const struct overview *overview,
                             const struct shown_sites *sites)
{
    if (overview->separator_count > 0)
        printf("\n%sSmall blocks that keep the largest holes apart%s\n", colour(COLOUR_BOLD),
               colour(COLOUR_RESET));
    /* With sites each takes two lines, and the site that pins the most says more. */
    for (size_t i = 0; i < overview->separator_count && (i == 0 || sites->count == 0); i++) {
        const struct separator *const separator = &overview->separators[i];
        const bool cached = separator->first.state == BLOCK_CACHED;
        printf("  0x%" PRIx64 "  %s in %s, between %s and %s\n",
               dump_address(dump, separator->first.offset),
               size_text(separator->between.bytes).text,
               counted(separator->between.blocks, cached ? "cached block" : "block").text,
               size_text(separator->hole_before).text, size_text(separator->hole_after).text);
        if (separator->first.site != 0)
            print_site(sites, separator->first.site, printf("      from "));
    }
}

static void print_worst_site(const struct shown_sites *sites)
{
    if (sites->count == 0)
        return;
    const struct site_total *const worst = &sites->pinning[0];
    print_site(sites, worst->site,
               printf("Most pinned: %s of holes, by %s from ", size_text(worst->pinned_bytes).text,
                      counted(worst->blocks, "block").text));
}

void show_text(const struct dump *dump, const struct overview *overview,
               const struct shown_sites *sites)
{
    print_title(dump);
    putchar('\n');
    const struct footprint footprint = footprint_of(dump, overview);
    if (dump->arena_bytes == 0)
        puts("The arena is empty: no request had been served.");
    if (dump->fault.kind != FAULT_NONE)
        fault_print(dump);
    else
        verdict_print(dump, overview, &footprint);
    /* Beside another cause, the site would pass for its culprit. */
    const bool site_leads = !footprint.has_residency || verdict_cause(&footprint) == SHARE_PINNED;
    if (site_leads)
        print_worst_site(sites);
    if (dump->arena_bytes > 0 || footprint.has_residency)
        print_shares(dump, &footprint);
    if (dump->arena_bytes == 0)
        return;
    print_calls(dump);
    putchar('\n');
    if (footprint.has_residency && dump->moment != MOMENT_OOM)
        verdict_print_arena(dump, &footprint);
    print_fragmentation(dump);
    print_sizes(dump, overview);
    text_map_print(&overview->map, dump);
    print_separators(dump, overview, sites);
    if (!site_leads)
        print_worst_site(sites);
}
