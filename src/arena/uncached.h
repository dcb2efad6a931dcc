/* Calls that go to the arena itself, under its lock. */
#ifndef FITALLOC_ARENA_UNCACHED_H
#define FITALLOC_ARENA_UNCACHED_H

#include "core/tag.h"
#include "pages/span.h"

/* Smaller blocks are cleared whole, without a look at their pages. */
#define SPARSE_LEAST (16 * KIB)

struct request {
    size_t size; /* of the block */
    size_t alignment;
    size_t zeroed;     /* this many bytes of the payload are cleared */
    size_t level_most; /* it fails rather than raise the level past this */
};

void *uncached_allocate(const struct request *request);

/* A short cut with caches off, for a block below SPARSE_LEAST that has no alignment. */
void *uncached_allocate_small(size_t size, size_t zeroed);

/* Zeroes the start of a payload that may hold anything, without making more of it resident. */
void uncached_clear(void *payload, size_t bytes);

/* Frees all but `size` bytes, which leaves enough for a hole. */
void uncached_shrink(struct block *block, size_t size);

void uncached_free(struct block *block, const char *call);

/* Frees runs of adjoining cached blocks, and reports damage as met by `call`. The caller has to
 * mind the ceiling afterwards. */
void uncached_free_runs(const struct span *runs, size_t count, const char *call);

#endif
