/* All caches share one budget, so what they hold has a bound however many threads there are. A
 * cache may have a multiple of what is left over: one thread gets most of the budget, many share it
 * evenly, and there is always something for a newcomer. */
#ifndef FITALLOC_CACHE_BUDGET_H
#define FITALLOC_CACHE_BUDGET_H

#include "cache/cache.h"

/* Has the cache granted enough to be charged `bytes` more, or is false. */
bool budget_cover(struct cache *cache, size_t bytes);

/* Frees that fit in a grant go unseen, and the slack must see them. So while there is one, this
 * takes back most of what the cache has not filled. */
void budget_trim(struct cache *cache);

/* Takes back the whole grant. */
void budget_release(struct cache *cache);

/* Whether the cache has far more than it would be granted now. */
bool budget_is_exceeded(const struct cache *cache);

/* Whether a grant has been refused since the last call with `forget`. */
bool budget_is_short(bool forget);

/* In a forked child, where a thread may have been half-way through a change of the totals. */
void budget_after_fork(const struct cache *all);

size_t budget_granted(void);

/* How many caches have a grant. */
size_t budget_holders(void);

#endif
