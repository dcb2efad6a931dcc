/* Freed in random order, a few cached blocks can hold a page each. If such pages and the idle ones
 * would pass the ceiling, the caches are emptied. The caller is inside the cache. */
#ifndef FITALLOC_CACHE_HELD_H
#define FITALLOC_CACHE_HELD_H

#include "cache/cache.h"

/* The thread has had to fetch large blocks. Churn does that as much as it frees them, and would
 * gain nothing from an emptying. */
void held_note_fetch(struct cache *cache, size_t bytes);

/* After a free that has taken a slow path. */
void held_review(struct cache *cache);

/* The same at a tick, where it also learns what the fast paths have put in the cache. */
void held_tick(struct cache *cache);

#endif
