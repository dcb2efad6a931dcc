#include "explain/culprits.h"

#include "dump/title.h"
#include "show/verdict.h"
#include "sites/ranking.h"
#include "support/allocate.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/figures.h"
#include "support/paragraph.h"

#include <string.h>

#define PINNERS_MOST 3
/* A site with less than this part of the first one's figure is no culprit. */
#define MINOR_DIVISOR 100
/* Nor is pinning a cause below this part of the whole. */
#define PINNED_DIVISOR 20
#define BUSY_LEAST 10000
/* Naming is slow, and the other sites add little. */
#define BUSY_SITES_NAMED 500
#define FROM " from "

static struct culprit_list leaders(struct site_totals *totals, enum site_measure measure,
                                   size_t most)
{
    site_totals_sort(totals, measure);
    struct culprit_list list = {0};
    while (list.count < smaller(totals->count, most) &&
           site_measure_of(&totals->sites[list.count], measure) >
               site_measure_of(&totals->sites[0], measure) / MINOR_DIVISOR) {
        list.sites[list.count] = totals->sites[list.count];
        list.count++;
    }
    return list;
}

/* The largest site comes last if it is not among them, as when its pages are untouched. */
static struct culprit_list holders_of(struct site_totals *totals, enum site_measure measure)
{
    struct culprit_list list = leaders(totals, measure, CULPRITS_MOST - 1);
    const struct culprit_list largest = leaders(totals, BY_LIVE_BYTES, 1);
    for (size_t i = 0; i < list.count; i++)
        if (list.sites[i].site == largest.sites[0].site)
            return list;
    list.sites[list.count] = largest.sites[0];
    list.count += largest.count;
    return list;
}

struct culprits culprits_open(const struct dump *dump, const struct footprint *footprint)
{
    struct culprits culprits = {.namer = namer_open(dump)};
    const enum share cause = footprint->has_residency ? verdict_cause(footprint) : SHARE_HOLES;
    const struct ranking ranking = {.measure = BY_LIVE_BYTES, .merged = true};
    struct site_totals totals = ranking_totals(&culprits.namer, &ranking);
    const bool tags_weigh = cause == SHARE_TAGS &&
                            footprint->resident[SHARE_TAGS] > footprint->resident[SHARE_DATA] / 4;
    culprits.holders = holders_of(&totals, tags_weigh ? BY_BLOCKS : BY_RESIDENT_BYTES);
    const size_t whole = footprint->has_residency ? footprint->whole : dump->arena_bytes;
    const size_t pinned =
        footprint->has_residency ? footprint->resident[SHARE_PINNED] : totals.heap.pinned_bytes;
    if (cause == SHARE_PINNED || pinned > whole / PINNED_DIVISOR)
        culprits.pinners = leaders(&totals, BY_PINNED_BYTES, PINNERS_MOST);
    culprits.pinners_lead = cause == SHARE_PINNED;
    free(totals.sites);
    return culprits;
}

void culprits_close(struct culprits *culprits)
{
    namer_close(&culprits->namer);
}

/* Ends a line that has reached `column`. The caller is added where there is room. */
static void print_name(const struct site_namer *namer, const struct site_total *total, int column)
{
    size_t room = excess(SCREEN_COLUMNS, (size_t)column);
    room -= escape_terminal_cut(stdout, namer_label(namer, total->site).text, room);
    struct stack_names names;
    namer_stack(namer, total->site, &names);
    const struct place *const caller = total->has_many_callers ? NULL : headline_caller(&names);
    if (caller != NULL && strlen(FROM) + strlen(place_brief_text(caller).text) <= room) {
        printf("%s" FROM, colour(COLOUR_DIM));
        escape_terminal_cut(stdout, place_brief_text(caller).text, room - strlen(FROM));
        fputs(colour(COLOUR_RESET), stdout);
    }
    putchar('\n');
}

static int print_figure(const char *mark, const char *figure)
{
    char *const text = must_format("%s%s", mark, figure);
    const int columns = printf("%10s ", text);
    free(text);
    return columns;
}

static void print_list(const struct culprits *culprits, bool pinners, size_t most)
{
    const struct dump *const dump = culprits->namer.dump;
    const struct culprit_list *const list = pinners ? &culprits->pinners : &culprits->holders;
    const bool has_residency = dump->page_bytes != 0;
    const char *const mark = estimate_mark(dump);
    if (list->count == 0)
        return;
    printf("\n%s%s%s\n", colour(COLOUR_BOLD),
           pinners ? "Who keeps free memory from merging" : "Who holds the data",
           colour(COLOUR_RESET));
    printf("%s%10s %10s  site\n", has_residency ? "  resident " : "", pinners ? "pinned" : "live",
           "blocks");
    for (const struct site_total *total = list->sites;
         total < list->sites + smaller(list->count, most); total++) {
        const size_t resident = pinners ? total->pinned_resident_bytes : total->resident_bytes;
        int column = has_residency ? print_figure(mark, size_text(resident).text) : 0;
        column +=
            print_figure(mark, size_text(pinners ? total->pinned_bytes : total->live_bytes).text);
        column += print_figure(mark, count_text(total->blocks).text);
        print_name(&culprits->namer, total, column + printf(" "));
    }
}

void culprits_print(const struct culprits *culprits, size_t most)
{
    const struct dump *const dump = culprits->namer.dump;
    print_list(culprits, culprits->pinners_lead, most);
    print_list(culprits, !culprits->pinners_lead, most);
    if (dump->sample_bytes != 0 && culprits->holders.count == 0)
        puts("\nNo live block was sampled: give --sample a smaller size, or leave it out.");
    else if (dump->sample_bytes != 0)
        printf("Figures with ~ are %s.\n", sampling_text(dump).text);
}

struct busiest busiest_of(const struct dump *dump)
{
    struct site_totals totals = site_totals_ever(dump);
    struct busiest busiest = {.mark = estimate_mark(dump), .all = totals.all.allocations};
    if (busiest.all >= BUSY_LEAST) {
        struct site_namer namer = namer_open(dump);
        totals.count = ranking_choose(&namer, &totals, BY_ALLOCATIONS, BUSY_SITES_NAMED);
        ranking_merge(&namer, &totals);
        const struct site_total first = leaders(&totals, BY_ALLOCATIONS, 1).sites[0];
        busiest.allocations = first.allocations;
        busiest.label = namer_label(&namer, first.site);
        namer_close(&namer);
    }
    free(totals.sites);
    return busiest;
}

void busiest_print(const struct busiest *busiest)
{
    if (busiest->allocations == 0)
        return;
    printf("\n%sWho allocates most often%s, of %s%s\n", colour(COLOUR_BOLD), colour(COLOUR_RESET),
           busiest->mark, counted(busiest->all, "allocation").text);
    const int column =
        print_figure(busiest->mark, percent_text(busiest->allocations, busiest->all).text) +
        printf(" ");
    escape_terminal_cut(stdout, busiest->label.text, excess(SCREEN_COLUMNS, (size_t)column));
    putchar('\n');
}
