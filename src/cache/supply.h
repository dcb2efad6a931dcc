/* How a cache gets memory from the arena: cached blocks are tried before the RSS is let rise. The
 * caller is inside the cache. */
#ifndef FITALLOC_CACHE_SUPPLY_H
#define FITALLOC_CACHE_SUPPLY_H

#include "arena/uncached.h"
#include "cache/cache.h"

/* As uncached_allocate(), whose bound on the level it chooses. */
void *supply_block(struct cache *cache, struct request request);

/* Likewise for a thread's first calls. What many short threads take in those would otherwise all
 * end up in the depot. */
void *supply_without_cache(struct request request);

/* Likewise for enlarge_block(). */
struct block *supply_enlarged(struct cache *cache, struct block *block, size_t size);

/* Fills an empty lease with stretches of `least` bytes or more. False if there is no room, or if
 * the cache is frugal. */
bool supply_lease(struct cache *cache, size_t least);

/* As stretch_take_fresh(), whose sizes it chooses. */
struct block *supply_fresh(struct cache *cache, size_t size, size_t alignment);

/* For the first request after a mass free. The few blocks that are still cached would cut the freed
 * memory into short runs, so they are swept up with it, unless the probes show that survivors do so
 * anyway. */
void supply_after_mass_free(struct cache *cache);

/* Spills the cache if others have raised the level, as it would if it needed memory itself. */
void supply_review(struct cache *cache);

#endif
