/* The slow paths of the bins: refilling and overflowing. The caller is inside the cache. */
#ifndef FITALLOC_CACHE_SMALL_H
#define FITALLOC_CACHE_SMALL_H

#include "cache/cache.h"

/* For a warm class. `size` is a strided one. NULL if the arena has no room. */
void *small_allocate(struct cache *cache, size_t size, size_t alignment);

/* False if the block is not to be cached. */
bool small_free(struct cache *cache, enum family family, struct block *block, const char *call);

#endif
