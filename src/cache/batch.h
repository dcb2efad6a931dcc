/* Cached blocks, and the lists of them that travel between caches, the depot and the arena. */
#ifndef FITALLOC_CACHE_BATCH_H
#define FITALLOC_CACHE_BATCH_H

#include "core/tag.h"

/* A refill asks first for holes of this size, then for ever smaller ones: its blocks then lie
 * together, and the smallest holes get time to merge. */
#define RUN_BYTES 512

/* The payload of a cached block. The seal shows a write to either word after the free. */
struct cached {
    struct cached *next;
    uintptr_t seal;
};

struct batch {
    struct cached *head;
    size_t count;
};

extern uintptr_t seal_key INTERNAL;

ALWAYS_INLINE uintptr_t seal_for(const struct cached *cached, const struct cached *next)
{
    return (uintptr_t)cached ^ (uintptr_t)next ^ seal_key;
}

ALWAYS_INLINE void cached_link(struct cached *cached, struct cached *next)
{
    cached->next = next;
    cached->seal = seal_for(cached, next);
}

ALWAYS_INLINE bool cached_is_sealed(const struct cached *cached)
{
    return cached->seal == seal_for(cached, cached->next);
}

/* These two need the arena lock, and leave any damage that they meet in arena.fault. */

/* Up to `count` cached blocks of `size` bytes, cut from the holes that the policy chooses. Fewer,
 * and perhaps none, if the holes run out: it does not grow the arena. */
struct batch batch_cut(size_t size, size_t count);

/* Frees the blocks into the arena. */
void batch_merge(struct batch batch);

#endif
