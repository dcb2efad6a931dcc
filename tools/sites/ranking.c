#include "sites/ranking.h"

#include "support/allocate.h"
#include "symbols/wrappers.h"

#include <string.h>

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

const struct place *headline_caller(const struct stack_names *names)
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

static void merge_under_largest(const struct site_namer *namer, struct site_totals *totals,
                                enum site_measure measure)
{
    const size_t count = ranking_choose(namer, totals, measure, 0);
    struct headed *const all = must_allocate(count, sizeof *all);
    for (size_t at = 0; at < count; at++) {
        struct stack_names names;
        namer_stack(namer, totals->sites[at].site, &names);
        char *const headline = must_copy(
            names.count == 0 ? "" : place_text(names.places[stack_names_headline(&names)]).text);
        all[at] = (struct headed){headline, headline_caller(&names), at, totals->sites[at]};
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

void ranking_merge(const struct site_namer *namer, struct site_totals *totals)
{
    merge_under_largest(namer, totals, BY_LIVE_BYTES);
}

struct site_totals ranking_totals(const struct site_namer *namer, const struct ranking *ranking)
{
    const bool ever = site_measure_is_ever(ranking->measure);
    struct site_totals totals = site_totals_ever(namer->dump);
    if (ranking->merged && ranking->every_measure)
        ranking_choose(namer, &totals, BY_ALLOCATIONS, 0);
    /* Naming is slow, and a freed site's caller would take the place of a live one's. */
    if (!ever && !ranking->every_figure)
        site_totals_drop_freed(&totals);
    if (ranking->merged)
        merge_under_largest(namer, &totals, ever ? ranking->measure : BY_LIVE_BYTES);
    if (!ever)
        site_totals_drop_freed(&totals);
    return totals;
}
