#include "show/sites.h"

#include "sites/ranking.h"

#include <stdlib.h>

struct shown_sites shown_sites_open(const struct dump *dump, const struct overview *overview)
{
    struct shown_sites shown = {0};
    if (!dump->has_sites)
        return shown;
    shown.namer = namer_open(dump);
    for (size_t i = 0; i < overview->separator_count; i++)
        namer_want(&shown.namer, overview->separators[i].first.site);

    struct site_totals totals = site_totals_of(dump);
    ranking_merge(&shown.namer, &totals);
    site_totals_sort(&totals, BY_PINNED_BYTES);
    for (size_t i = 0; i < totals.count && i < SHOWN_SITES && totals.sites[i].pinned_bytes > 0; i++)
        shown.pinning[shown.count++] = totals.sites[i];
    free(totals.sites);
    return shown;
}

void shown_sites_close(struct shown_sites *sites)
{
    if (sites->namer.dump != NULL)
        namer_close(&sites->namer);
}
