/* Cutting blocks from the stretches that a thread has leased, without the arena lock. */
#ifndef FITALLOC_CACHE_LEASE_H
#define FITALLOC_CACHE_LEASE_H

#include "arena/credit.h"
#include "arena/uncached.h"
#include "cache/cache.h"

/* Larger blocks may be sparse, and a lease's pages are brought in at once. */
#define LEASED_MOST DENSE_BLOCK_MOST

/* Up to `count` cached blocks, in address order. For more than one, `size` is a multiple of the
 * alignment. An empty batch if the arena has no room, or if the lease has not enough for a large
 * block but is not yet worth giving up. The cache may be emptied on the way. */
struct batch lease_cut(struct cache *cache, size_t size, size_t alignment, size_t count);

/* As supply_block(), but while there are threads, memory that is not resident comes by way of the
 * fresh stretch. */
void *lease_block(struct cache *cache, struct request request);

#endif
