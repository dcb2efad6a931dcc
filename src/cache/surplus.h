/* Large blocks on their way from a thread that frees more of them than it fetches to one that needs
 * them. The first has too few of any one class to repay a trip to the depot, so its batches are of
 * mixed classes. The caller is inside the cache. */
#ifndef FITALLOC_CACHE_SURPLUS_H
#define FITALLOC_CACHE_SURPLUS_H

#include "cache/cache.h"

/* What a thread that frees blocks of this size may keep beyond what it has fetched. */
size_t surplus_most(size_t size);

/* Gives up that much. */
void surplus_hand_on(struct cache *cache, size_t size, const char *call);

/* Puts a batch from the depot on the stacks: one of that size's class, or else a mixed one. Returns
 * its bytes, or 0 if there is none. */
size_t surplus_take(struct cache *cache, enum family family, size_t size);

#endif
