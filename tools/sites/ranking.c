#include "sites/ranking.h"

#include "support/allocate.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/figures.h"
#include "symbols/wrappers.h"

#include <string.h>

static const struct {
    const char *name;
    const char *title;
} measures[SITE_MEASURES] = {
    [BY_LIVE_BYTES] = {"bytes", "By live bytes"},
    [BY_BLOCKS] = {"blocks", "By blocks"},
    [BY_PINNED_BYTES] = {"pinned", "By pinned bytes"},
};

const char *site_measure_name(enum site_measure measure)
{
    return measures[measure].name;
}

size_t ranking_choose(const struct site_namer *namer, struct site_totals *totals,
                      enum site_measure measure, size_t top)
{
    site_totals_sort(totals, measure);
    const size_t count = top != 0 && top < totals->count ? top : totals->count;
    for (size_t at = 0; at < count; at++)
        namer_want(namer, totals->sites[at].site);
    return count;
}

struct headed {
    char *headline;
    const struct place *caller;
    size_t rank;
    struct site_total total;
};

/* The next place in the program's own code after the headline, or NULL. */
static const struct place *caller_of(const struct stack_names *names)
{
    for (size_t at = stack_names_headline(names) + 1; at < names->count; at++)
        if (code_kind_of(names->places[at]) == CODE_OWN)
            return names->places[at];
    return NULL;
}

static bool read_alike(const struct place *one, const struct place *other)
{
    return one == other || (one != NULL && other != NULL &&
                            strcmp(place_text(one).text, place_text(other).text) == 0);
}

static int by_headline(const void *left, const void *right)
{
    const struct headed *const one = left;
    const struct headed *const other = right;
    const int order = strcmp(one->headline, other->headline);
    return order != 0 ? order : (one->rank > other->rank) - (one->rank < other->rank);
}

void ranking_merge(const struct site_namer *namer, struct site_totals *totals)
{
    const size_t count = ranking_choose(namer, totals, BY_LIVE_BYTES, 0);
    struct headed *const all = must_allocate(count, sizeof *all);
    for (size_t at = 0; at < count; at++) {
        struct stack_names names;
        namer_stack(namer, totals->sites[at].site, &names);
        char *const headline = must_copy(
            names.count == 0 ? "" : place_text(names.places[stack_names_headline(&names)]).text);
        all[at] = (struct headed){headline, caller_of(&names), at, totals->sites[at]};
    }
    qsort(all, count, sizeof *all, by_headline);
    totals->count = 0;
    for (size_t at = 0; at < count; at++) {
        if (at > 0 && strcmp(all[at].headline, all[at - 1].headline) == 0) {
            struct site_total *const sum = &totals->sites[totals->count - 1];
            site_total_add(sum, &all[at].total);
            sum->has_many_callers |= !read_alike(all[at].caller, all[at - 1].caller);
        } else {
            totals->sites[totals->count++] = all[at].total;
        }
    }
    for (size_t at = 0; at < count; at++)
        free(all[at].headline);
    free(all);
}

static void print_briefly(const struct place *place)
{
    escape_terminal(stdout, place_brief_text(place).text);
}

static void print_figures(const struct site_total *total)
{
    printf("%10s %11s %10s %10s  ", size_text(total->live_bytes).text,
           count_text(total->blocks).text, size_text(total->pinned_bytes).text,
           size_text(total->pinned_resident_bytes).text);
}

static void print_row(const struct site_namer *namer, const struct site_total *total,
                      const struct ranking *ranking)
{
    struct stack_names names;
    namer_stack(namer, total->site, &names);
    const struct place *const caller = caller_of(&names);
    print_figures(total);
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
    const size_t chosen = ranking_choose(namer, totals, measure, ranking->top);
    printf("\n%s%s%s\n", colour(COLOUR_BOLD), measures[measure].title, colour(COLOUR_RESET));
    printf("%10s %11s %10s %10s  %s\n", "live", "blocks", "pinned", "resident", "site");
    size_t at = 0;
    for (; at < chosen && site_measure_of(&totals->sites[at], measure) != 0; at++)
        print_row(namer, &totals->sites[at], ranking);

    const size_t left = totals->count - at;
    struct site_total rest = {0};
    for (; at < totals->count; at++)
        site_total_add(&rest, &totals->sites[at]);
    if (left != 0) {
        print_figures(&rest);
        printf("(%s)\n", counted(left, "other site").text);
    }
}

void ranking_print(const struct site_namer *namer, struct site_totals *totals,
                   const struct ranking *ranking)
{
    const struct heap_totals *const heap = &namer->dump->totals;
    printf("%s live in %s, from %s\n", size_text(totals->all.live_bytes).text,
           counted(totals->all.blocks, "block").text, counted(totals->count, "site").text);
    printf("%s pinned of %s free; %s of the pinned bytes are resident\n",
           size_text(totals->all.pinned_bytes).text,
           size_text(heap->hole_bytes + heap->cached_bytes).text,
           size_text(totals->all.pinned_resident_bytes).text);
    if (totals->count == 0)
        return;
    if (!ranking->every_measure) {
        print_table(namer, totals, ranking, ranking->measure);
        return;
    }
    for (enum site_measure measure = 0; measure < SITE_MEASURES; measure++)
        ranking_choose(namer, totals, measure, ranking->top);
    for (enum site_measure measure = 0; measure < SITE_MEASURES; measure++)
        print_table(namer, totals, ranking, measure);
}
