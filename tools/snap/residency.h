/* Which pages of a living process are in memory, by its pagemap. Reading that touches none. */
#ifndef FITALLOC_TOOLS_SNAP_RESIDENCY_H
#define FITALLOC_TOOLS_SNAP_RESIDENCY_H

#include "support/allocate.h"

#include <stdint.h>

struct residency {
    int pagemap; /* or -1 */
    size_t page_bytes;
    uint64_t first_page; /* by number */
    size_t pages;
    ARRAY_OF(uint64_t) bits;
};

/* Adds the pages of this range that it does not have yet. Every call has the same `start`, or no
 * bytes. False if the kernel will not say. */
bool residency_cover(struct residency *residency, uint64_t start, size_t bytes);

/* True only for a covered page that is not in memory. */
bool residency_lacks(const struct residency *residency, uint64_t address);

/* For any range, covered or not. */
size_t residency_count(const struct residency *residency, uint64_t start, size_t bytes);

#endif
