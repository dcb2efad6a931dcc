/* Freed blocks that wait, oldest first, before they may be used again. */
#ifndef FITALLOC_OBSERVE_GUARD_QUARANTINE_H
#define FITALLOC_OBSERVE_GUARD_QUARANTINE_H

#include "observe/guard/pattern.h"
#include "os/lock.h"

/* A poisoned block. Nothing here is read from the block, which the program may still write to. */
struct freed {
    struct block *block;
    size_t size; /* of the block, tag included */
    size_t requested;
    uint32_t allocated_at;
    uint32_t freed_at;
};

/* It reaches past the requested size, and stays within the block's canary. */
static inline size_t poisoned_length(size_t requested)
{
    return align_up(requested + 1, STRIP_BYTES);
}

static inline bool freed_tag_is_whole(const struct freed *freed)
{
    const uint64_t tag = block_tag(freed->block);
    return tag_state(tag) == TAG_CACHED && tag_size(tag) == freed->size;
}

struct bounds {
    size_t bytes;
    size_t count;
};

struct quarantine {
    struct lock lock; /* taken before the arena's, and never held across a call into the arena */
    struct freed *ring;
    size_t capacity; /* 0 or a power of two */
    size_t oldest;
    size_t count;
    size_t bytes;
    uint64_t added; /* ever */
};

extern struct quarantine quarantine;

/* False in a fork handler, and in a signal handler that has interrupted the holder. All else here
 * is for between these two calls. */
ALWAYS_INLINE bool quarantine_enter(void)
{
    if (LIKELY(lock_try(&quarantine.lock)))
        return true;
    if (lock_is_mine(&quarantine.lock))
        return false;
    lock_acquire(&quarantine.lock);
    return true;
}

ALWAYS_INLINE void quarantine_leave(void)
{
    lock_release(&quarantine.lock);
}

bool quarantine_grow(void);

/* The oldest is 0. */
static inline struct freed *quarantine_at(size_t index)
{
    return &quarantine.ring[(quarantine.oldest + index) & (quarantine.capacity - 1)];
}

/* False without memory. */
ALWAYS_INLINE bool quarantine_add(const struct freed *freed)
{
    if (UNLIKELY(quarantine.count == quarantine.capacity) && !quarantine_grow())
        return false;
    *quarantine_at(quarantine.count++) = *freed;
    quarantine.bytes += freed->size;
    quarantine.added++;
    return true;
}

/* Removes up to `most` of the oldest, while what waits exceeds `bounds`. Returns how many. */
size_t quarantine_take(struct bounds bounds, struct freed *taken, size_t most);

#endif
