#include "sites/ranking.h"

#include "dump/title.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/figures.h"

#include <stdlib.h>

#define COLUMNS_MOST 5
#define COLUMN_WIDTH 11
/* With less than this share of the live bytes out of RAM, their table would be printed twice. */
#define ABSENT_SHARE 10

struct column {
    const char *heading;
    size_t figure;
    bool in_bytes;
};

/* The columns that are in use come first. */
struct row {
    struct column columns[COLUMNS_MOST];
};

static struct row row_of(const struct site_total *total, enum site_measure measure)
{
    const struct column live = {"live", total->live_bytes, true};
    const struct column blocks = {"blocks", total->blocks, false};
    if (measure == BY_RESIDENT_BYTES)
        return (struct row){{{"resident", total->resident_bytes, true}, live, blocks}};
    if (site_measure_is_ever(measure))
        return (struct row){{{"allocations", total->allocations, false},
                             {"allocated", total->allocated_bytes, true},
                             live,
                             blocks}};
    return (struct row){{live,
                         blocks,
                         {"pinned", total->pinned_bytes, true},
                         {"in RAM", total->pinned_resident_bytes, true}}};
}

/* The dump says how many samples are live, and not how many have been freed. */
static bool shows_samples(const struct dump *dump, enum site_measure measure)
{
    return dump->sample_bytes != 0 && !site_measure_is_ever(measure);
}

static void print_headings(const struct dump *dump, enum site_measure measure)
{
    printf("\n%sBy %s%s\n", colour(COLOUR_BOLD), site_measure_words(measure).label,
           colour(COLOUR_RESET));
    const struct row row = row_of(&(struct site_total){0}, measure);
    for (const struct column *column = row.columns; column->heading != NULL; column++)
        printf("%*s ", COLUMN_WIDTH, column->heading);
    puts(shows_samples(dump, measure) ? "samples  site" : " site");
}

static void print_figures(const struct dump *dump, const struct site_total *total,
                          enum site_measure measure)
{
    const struct row row = row_of(total, measure);
    for (const struct column *column = row.columns; column->heading != NULL; column++) {
        char text[sizeof(struct figure) + 1];
        snprintf(text, sizeof text, "%s%s", estimate_mark(dump),
                 column->in_bytes ? size_text(column->figure).text
                                  : count_text(column->figure).text);
        printf("%*s ", COLUMN_WIDTH, text);
    }
    if (shows_samples(dump, measure))
        printf("%7s ", count_text(total->samples).text);
    putchar(' ');
}

static void print_briefly(const struct place *place)
{
    escape_terminal(stdout, place_brief_text(place).text);
}

static void print_site(const struct site_namer *namer, const struct site_total *total,
                       const struct ranking *ranking)
{
    struct stack_names names;
    namer_stack(namer, total->site, &names);
    const struct place *const caller = headline_caller(&names);
    if (names.count == 0)
        fputs(NO_SITE_NAME, stdout);
    else
        print_briefly(names.places[stack_names_headline(&names)]);
    if (!total->has_many_callers && !ranking->stacks && caller != NULL) {
        printf("%s from ", colour(COLOUR_DIM));
        print_briefly(caller);
        fputs(colour(COLOUR_RESET), stdout);
    }
    fputc('\n', stdout);
    for (size_t at = 0; ranking->stacks && at < names.count; at++) {
        printf("%8s%s%s ", "", colour(COLOUR_DIM), at == 0 ? "at" : "by");
        escape_terminal(stdout, place_text(names.places[at]).text);
        printf("%s\n", colour(COLOUR_RESET));
    }
}

static void print_table(const struct site_namer *namer, struct site_totals *totals,
                        const struct ranking *ranking, enum site_measure measure)
{
    if (totals->count == 0)
        return;
    const size_t chosen = ranking_choose(namer, totals, measure, ranking->top);
    print_headings(namer->dump, measure);
    size_t at = 0;
    for (; at < chosen && site_measure_of(&totals->sites[at], measure) != 0; at++) {
        print_figures(namer->dump, &totals->sites[at], measure);
        print_site(namer, &totals->sites[at], ranking);
    }

    const size_t left = totals->count - at;
    struct site_total rest = {0};
    for (; at < totals->count; at++)
        site_total_add(&rest, &totals->sites[at]);
    if (left != 0) {
        print_figures(namer->dump, &rest, measure);
        printf("(%s)\n", counted(left, "other site").text);
    }
}

static void print_summary(const struct dump *dump, const struct site_totals *totals)
{
    const struct site_total *const heap = &totals->heap;
    size_t live_sites = 0;
    for (size_t at = 0; at < totals->count; at++)
        live_sites += totals->sites[at].samples != 0;
    printf("%s live in %s, from %s\n", size_text(heap->live_bytes).text,
           counted(heap->blocks, "block").text,
           counted(live_sites, dump->sample_bytes != 0 ? "sampled site" : "site").text);
    printf("%s pinned of %s free; %s of the pinned bytes are resident\n",
           size_text(heap->pinned_bytes).text,
           size_text(dump->totals.hole_bytes + dump->totals.cached_bytes).text,
           size_text(heap->pinned_resident_bytes).text);
    if (dump->has_tallies)
        printf("%s%s allocated so far, in %s%s\n", estimate_mark(dump),
               size_text(totals->all.allocated_bytes).text, estimate_mark(dump),
               counted(totals->all.allocations, "allocation").text);
    if (dump->sample_bytes != 0)
        printf("Figures with ~ are %s.\n", sampling_text(dump).text);
    if (dump->sample_bytes != 0 && live_sites == 0 && heap->blocks != 0)
        puts("No live block was sampled: give --sample a smaller size, or use --sites.");
}

void ranking_print(const struct site_namer *namer, struct site_totals *totals,
                   const struct ranking *ranking)
{
    print_summary(namer->dump, totals);
    if (!ranking->every_measure) {
        print_table(namer, totals, ranking, ranking->measure);
        return;
    }
    struct ranking by_allocations = *ranking;
    by_allocations.measure = BY_ALLOCATIONS;
    struct site_totals ever = ranking_totals(namer, &by_allocations);
    ranking_choose(namer, &ever, BY_ALLOCATIONS, ranking->top);
    for (enum site_measure measure = 0; !site_measure_is_ever(measure); measure++)
        ranking_choose(namer, totals, measure, ranking->top);

    const struct site_total *const heap = &totals->heap;
    if (heap->live_bytes - heap->resident_bytes > heap->live_bytes / ABSENT_SHARE)
        print_table(namer, totals, ranking, BY_RESIDENT_BYTES);
    print_table(namer, totals, ranking, BY_LIVE_BYTES);
    print_table(namer, totals, ranking, BY_BLOCKS);
    print_table(namer, totals, ranking, BY_PINNED_BYTES);
    if (namer->dump->has_tallies)
        print_table(namer, &ever, ranking, BY_ALLOCATIONS);
    free(ever.sites);
}
