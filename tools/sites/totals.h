/* What each site of a dump holds, and the free memory that it pins. */
#ifndef FITALLOC_TOOLS_SITES_TOTALS_H
#define FITALLOC_TOOLS_SITES_TOTALS_H

#include "dump/dump.h"

struct site_total {
    uint32_t site;
    size_t blocks;
    size_t live_bytes;      /* in its used blocks, tags included */
    size_t requested_bytes; /* for site 0, all that the blocks can hold */
    size_t pinned_bytes;    /* docs/sites.md defines them */
    size_t pinned_resident_bytes;
    bool has_many_callers; /* once merged: the headline is called from several places */
};

/* The sites that have used blocks, site 0 included. Release it with free(totals.sites). */
struct site_totals {
    struct site_total *sites;
    size_t count;
    struct site_total all;
};

enum site_measure {
    BY_LIVE_BYTES,
    BY_BLOCKS,
    BY_PINNED_BYTES,
    SITE_MEASURES,
};

/* In the order of the sites' numbers. Linear in the blocks. */
struct site_totals site_totals_of(const struct dump *dump);

void site_total_add(struct site_total *sum, const struct site_total *more);
size_t site_measure_of(const struct site_total *total, enum site_measure measure);

/* Largest first; equals by live bytes, then by number. */
void site_totals_sort(struct site_totals *totals, enum site_measure measure);

#endif
