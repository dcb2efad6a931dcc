/* Which thread has which cache, and what becomes of the caches of threads that sleep or end. */
#ifndef FITALLOC_CACHE_THREADS_H
#define FITALLOC_CACHE_THREADS_H

#include "cache/cache.h"

/* NULL before the thread's first few calls, after its exit has begun, and with caches off. */
extern __thread struct cache *thread_cache;

/* Call once, before any request. It also connects the layers below to the caches.
 * With `fast`, malloc and free may use the caches directly. */
void threads_start(bool fast);

/* Gives the thread a cache if it is time to, and returns it, or NULL. */
struct cache *threads_adopt_cache(void);

/* Goes into the thread's own cache for a slow path, which ends with cache_end(). Returns the fuel
 * that it had, which is FUEL_EMPTY if the gate had been closed, or FUEL_BUSY if it cannot go in. */
uint32_t threads_enter(struct cache *cache);

/* Empties the caches whose threads have made no call since the last survey, and closes the gates
 * of the others. Returns about how much those hold. */
size_t threads_survey(void);

/* What all caches hold, with the depot and the pending blocks. */
size_t threads_cached_bytes(void);

/* In a forked child, with the arena lock held. */
void threads_after_fork(void);

#endif
