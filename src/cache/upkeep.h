/* The work that other allocators give to a thread of their own. Here a call does it now and then.
 */
#ifndef FITALLOC_CACHE_UPKEEP_H
#define FITALLOC_CACHE_UPKEEP_H

#include "cache/cache.h"

/* For the call that has found the fuel spent. `cache` is the thread's, which it is inside, or NULL.
 * Returns the new fuel. */
uint32_t upkeep_tick(struct cache *cache);

/* If set, it may cut a cache's new fuel short, down to FUEL_EMPTY. */
extern uint32_t (*upkeep_ration)(const struct cache *cache, uint32_t fuel);

/* Turns every cached block that can be reached into a hole, and waits for the holes that are out
 * for the return of their pages. `cache` is as above. */
void upkeep_reclaim(struct cache *cache);

#endif
