/* What each site of a dump holds, and the free memory that it pins. */
#ifndef FITALLOC_TOOLS_SITES_TOTALS_H
#define FITALLOC_TOOLS_SITES_TOTALS_H

#include "dump/dump.h"

/* From a sampled dump, all figures but `samples` are estimates. */
struct site_total {
    uint32_t site;
    size_t samples; /* the used blocks that the figures come from */
    size_t blocks;
    size_t live_bytes;      /* in its used blocks, tags included */
    size_t requested_bytes; /* for site 0, all that the blocks can hold */
    size_t resident_bytes;  /* of the live ones */
    size_t pinned_bytes;    /* docs/sites.md defines them */
    size_t pinned_resident_bytes;
    size_t allocations; /* ever; 0 if the dump has no tallies */
    size_t allocated_bytes;
    bool has_many_callers; /* once merged: the headline is called from several places */
};

/* Release it with free(totals.sites). */
struct site_totals {
    struct site_total *sites;
    size_t count;
    struct site_total all;  /* with the allocations of sites that are not listed */
    struct site_total heap; /* of all used blocks, sampled or not: it is exact */
};

enum site_measure {
    BY_LIVE_BYTES,
    BY_RESIDENT_BYTES,
    BY_BLOCKS,
    BY_PINNED_BYTES,
    BY_ALLOCATIONS,
    BY_ALLOCATED_BYTES,
    SITE_MEASURES,
};

/* Whether it counts blocks that have been freed, and so needs tallies. */
static inline bool site_measure_is_ever(enum site_measure measure)
{
    return measure >= BY_ALLOCATIONS;
}

/* The sites that have used blocks, in the order of their numbers. Site 0 is among them unless the
 * dump is sampled. Linear in the blocks. */
struct site_totals site_totals_of(const struct dump *dump);

/* Likewise, with the sites whose blocks are all freed. */
struct site_totals site_totals_ever(const struct dump *dump);
void site_totals_drop_freed(struct site_totals *totals);

void site_total_add(struct site_total *sum, const struct site_total *more);
size_t site_measure_of(const struct site_total *total, enum site_measure measure);

struct measure_words {
    const char *name;  /* "pinned" */
    const char *label; /* "pinned bytes" */
    bool in_bytes;
};
struct measure_words site_measure_words(enum site_measure measure);

/* Largest first; equals by live bytes, then by number. */
void site_totals_sort(struct site_totals *totals, enum site_measure measure);

#endif
