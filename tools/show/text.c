#include "dump/fault.h"
#include "dump/title.h"
#include "show/show.h"
#include "show/verdict.h"
#include "support/allocate.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/figures.h"

#include <inttypes.h>

#define SCREEN_COLUMNS 80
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
    const int length = whole == 0 ? 0 : (int)((2 * part * (size_t)columns + whole) / (2 * whole));
    if (length == 0)
        return 0;
    printf(" %s", colour(shade));
    for (int i = 0; i < length; i++)
        putchar('=');
    fputs(colour(COLOUR_RESET), stdout);
    return 1 + length;
}

static void print_part(const struct dump *dump, const char *name, size_t bytes, size_t resident)
{
    printf("  %-20s %10s %6s", name, size_text(bytes).text,
           percent_text(bytes, dump->arena_bytes).text);
    if (dump->page_bytes != 0)
        printf(" %11s", size_text(resident).text);
}

static void print_parts(const struct dump *dump, const struct overview *overview)
{
    const bool paged = dump->page_bytes != 0;
    const struct {
        const char *name;
        enum colour colour;
        bool shown;
    } rows[PARTS] = {
        [PART_DATA] = {"used: data", COLOUR_USED, true},
        [PART_ROUNDING] = {"used: rounding", COLOUR_USED, dump->has_sites},
        [PART_TAGS] = {"used: tags", COLOUR_USED, true},
        [PART_CACHED] = {"cached", COLOUR_CACHED, dump->source == DUMP_OF_PROCESS},
        [PART_HOLES_RESIDENT] = {paged ? "holes, resident" : "holes", COLOUR_HOLE, true},
        [PART_HOLES_RETURNED] = {"holes, returned", COLOUR_DIM, paged},
        [PART_UNREAD] = {"unread", COLOUR_BAD, false},
    };
    printf("\n%s%-22s %10s %6s%s%s\n", colour(COLOUR_BOLD), "Where it went", "arena", "share",
           paged ? "    resident" : "", colour(COLOUR_RESET));
    for (enum part part = 0; part < PARTS; part++) {
        if (!rows[part].shown && overview->bytes[part] == 0)
            continue;
        print_part(dump, rows[part].name, overview->bytes[part], overview->resident[part]);
        print_bar(overview->bytes[part], dump->arena_bytes, PART_BAR_COLUMNS, rows[part].colour);
        putchar('\n');
    }
    print_part(dump, "arena", dump->arena_bytes, dump->resident_bytes);
    printf(" (peak %s)\n", size_text(dump->peak_arena_bytes).text);
}

/* The kernel's count lags, and leaves out the shared zero page, so it can fall below the arena's.
 */
static void print_process(const struct dump *dump)
{
    const uint64_t *const value = dump->facts.value;
    const uint64_t rss = value[FACT_RSS_BYTES];
    if (dump->facts.has[FACT_RSS_BYTES] && dump->page_bytes != 0)
        printf("  RSS %s (peak %s), of which %s is outside the arena\n", size_text(rss).text,
               size_text(value[FACT_PEAK_RSS_BYTES]).text,
               size_text(rss > dump->resident_bytes ? rss - dump->resident_bytes : 0).text);
    if (!dump->facts.has[FACT_ALLOCATIONS])
        return;
    const struct calls_text calls = calls_text(value[FACT_ALLOCATIONS], value[FACT_RESIZES],
                                               value[FACT_FREES], value[FACT_FAILURES]);
    printf("  %s; peak used %s\n", calls.text, size_text(value[FACT_PEAK_LIVE_BYTES]).text);
}

static void print_fragmentation(const struct dump *dump)
{
    const struct heap_totals *const totals = &dump->totals;
    printf("\n%sFragmentation %.1f%%%s = 1 - largest hole (%s) / all holes (%s)\n",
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
    for (size_t i = 0; i < overview->separator_count; i++) {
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
               printf("Most pinned: %s, by %s from ", size_text(worst->pinned_bytes).text,
                      counted(worst->blocks, "block").text));
}

void show_text(const struct dump *dump, const struct overview *overview,
               const struct shown_sites *sites)
{
    print_title(dump);
    putchar('\n');
    if (dump->arena_bytes == 0) {
        puts("The arena is empty: no request had been served.");
        return;
    }
    if (dump->fault.kind != FAULT_NONE)
        fault_print(dump);
    else
        verdict_print(dump, overview);
    print_worst_site(sites);
    print_parts(dump, overview);
    print_process(dump);
    print_fragmentation(dump);
    print_sizes(dump, overview);
    text_map_print(&overview->map, dump);
    print_separators(dump, overview, sites);
}
