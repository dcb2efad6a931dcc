/* Which thread has which cache. */
#ifndef FITALLOC_CACHE_THREADS_H
#define FITALLOC_CACHE_THREADS_H

#include "cache/cache.h"

/* NULL before the thread's first few calls, after its exit has begun, and with caches off. */
extern __thread struct cache *thread_cache;

/* Call once, before any request. With `fast`, malloc and free may use the caches directly. */
void threads_start(bool fast);

/* Gives the thread a cache if it is time to, and returns it, or NULL. */
struct cache *threads_adopt_cache(void);

/* With the arena lock held: what all caches and the depot hold, by the sizes of the classes. */
size_t threads_cached_bytes(void);

/* In a forked child, with the arena lock held. */
void threads_after_fork(void);

#endif
