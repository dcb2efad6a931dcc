/* Merging cached blocks back into the holes. With the arena lock held. */
#ifndef FITALLOC_PROCESS_RECLAIM_H
#define FITALLOC_PROCESS_RECLAIM_H

#include "process/cache.h"

/* What is done before the arena grows. True if it freed anything. */
bool reclaim_cached(struct heap *heap);

/* Empties a cache, which is this thread's or has no thread. True if it held anything. */
bool reclaim_cache(struct cache *cache);

#endif
