#include "dump/title.h"
#include "show/show.h"
#include "show/tables.h"
#include "show/verdict.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/figures.h"
#include "support/paragraph.h"
#include "support/screen.h"

#include <inttypes.h>

#define SITE_COLUMNS_LEAST 20

/* What goes, in turn, until the text fits. */
enum brevity {
    WHOLE,
    ONE_SEPARATOR,
    NO_SMALL_SHARES,
    NO_SEPARATOR,
    NO_MAP,
    NO_SIZES,
};

struct view {
    const struct dump *dump;
    const struct overview *overview;
    const struct shown_sites *sites;
};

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

/* Ends a line that has reached `column`. */
static void print_site(const struct shown_sites *sites, uint32_t site, int column)
{
    const int room = SCREEN_COLUMNS - column;
    escape_terminal_cut(stdout, namer_label(&sites->namer, site).text,
                        (size_t)(room > SITE_COLUMNS_LEAST ? room : SITE_COLUMNS_LEAST));
    putchar('\n');
}

static void print_separators(const struct dump *dump, const struct overview *overview,
                             const struct shown_sites *sites, bool only_first)
{
    if (overview->separator_count > 0)
        printf("\n%sSmall blocks that keep the largest holes apart%s\n", colour(COLOUR_BOLD),
               colour(COLOUR_RESET));
    for (size_t i = 0; i < overview->separator_count && (i == 0 || !only_first); i++) {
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
    const char *const mark = estimate_mark(sites->namer.dump);
    print_site(sites, worst->site,
               printf("Most pinned: %s%s of holes, by %s%s from ", mark,
                      size_text(worst->pinned_bytes).text, mark,
                      counted(worst->blocks, "block").text));
}

static void print_view(const void *context, int brevity)
{
    const struct view *const view = context;
    const struct dump *const dump = view->dump;
    const struct overview *const overview = view->overview;
    const struct shown_sites *const sites = view->sites;
    title_print(dump);
    putchar('\n');
    const struct footprint footprint = footprint_of(dump, overview);
    verdict_print(dump, overview, &footprint, WHY_LARGER_THAN_DATA);
    /* Beside another cause, the site would pass for its culprit. */
    const bool site_leads = !footprint.has_residency || verdict_cause(&footprint) == SHARE_PINNED;
    if (site_leads)
        print_worst_site(sites);
    if (dump->arena_bytes > 0 || footprint.has_residency)
        shares_print(dump, &footprint, brevity >= NO_SMALL_SHARES);
    if (dump->arena_bytes == 0)
        return;
    print_calls(dump);
    putchar('\n');
    if (footprint.has_residency && dump->moment != MOMENT_OOM)
        verdict_print_arena(dump, &footprint);
    print_fragmentation(dump);
    if (brevity < NO_SIZES)
        sizes_print(dump, overview);
    if (brevity < NO_MAP) {
        putchar('\n');
        text_map_print(&overview->map, dump);
    }
    /* With sites each takes two lines, and the site that pins the most says more. */
    if (brevity < NO_SEPARATOR)
        print_separators(dump, overview, sites, brevity >= ONE_SEPARATOR || sites->count > 0);
    if (!site_leads)
        print_worst_site(sites);
}

void show_text(const struct dump *dump, const struct overview *overview,
               const struct shown_sites *sites)
{
    screen_print(print_view, &(struct view){dump, overview, sites}, NO_SIZES);
}
