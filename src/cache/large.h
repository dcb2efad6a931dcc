/* The slow paths of the stacks of large blocks. Such a block keeps the size that it was first asked
 * for, and a cache holds as many as its grant allows. The caller is inside the cache. */
#ifndef FITALLOC_CACHE_LARGE_H
#define FITALLOC_CACHE_LARGE_H

#include "cache/cache.h"

/* For a warm class. `size` is a strided one. The first `zeroed` bytes are cleared. NULL if the
 * arena has no room. */
void *large_allocate(struct cache *cache, size_t size, size_t alignment, size_t zeroed);

/* False if the block is not to be cached. */
bool large_free(struct cache *cache, enum family family, struct block *block, const char *call);

#endif
