/* Cached blocks, and the lists of them that travel between caches, the depot and the arena. */
#ifndef FITALLOC_CACHE_BATCH_H
#define FITALLOC_CACHE_BATCH_H

#include "arena/arena.h"

/* The payload of a cached block. The seal shows a write to either word after the free. */
struct cached {
    struct cached *next;
    uintptr_t seal;
};

struct batch {
    struct cached *head;
    size_t bytes; /* a small block counts as its class's size */
};

extern uintptr_t seal_key INTERNAL;

/* Says which of the tag and the link is overwritten, and aborts. */
__attribute__((cold)) _Noreturn void cached_stop(const struct cached *cached, const char *call);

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

/* Stops the program unless the tag and the link are as they were left. Returns the size. */
ALWAYS_INLINE size_t cached_checked_size(const struct cached *cached, const char *call)
{
    const struct block *const block = block_of(cached);
    size_t units = 0;
    if (UNLIKELY(!block_is_sound_as(arena.secret, block, TAG_CACHED, UINT32_MAX, &units) ||
                 !cached_is_sealed(cached)))
        cached_stop(cached, call);
    return units * BLOCK_UNIT;
}

#endif
