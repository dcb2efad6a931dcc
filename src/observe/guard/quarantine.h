/* Freed blocks that wait, oldest first, before they may be used again. The caller locks. */
#ifndef FITALLOC_OBSERVE_GUARD_QUARANTINE_H
#define FITALLOC_OBSERVE_GUARD_QUARANTINE_H

#include "core/tag.h"

/* A poisoned block. Nothing here is read from the block, which the program may still write to. */
struct freed {
    struct block *block;
    size_t size; /* of the block, tag included */
    size_t requested;
    uint32_t allocated_at;
    uint32_t freed_at;
};

/* A zeroed one is empty. */
struct quarantine {
    struct freed *ring;
    size_t capacity; /* 0 or a power of two */
    size_t oldest;
    size_t count;
    size_t bytes;
};

bool quarantine_grow(struct quarantine *quarantine);

/* The oldest is 0. */
static inline struct freed *quarantine_at(const struct quarantine *quarantine, size_t index)
{
    return &quarantine->ring[(quarantine->oldest + index) & (quarantine->capacity - 1)];
}

/* False without memory. */
static inline bool quarantine_add(struct quarantine *quarantine, const struct freed *freed)
{
    if (UNLIKELY(quarantine->count == quarantine->capacity) && !quarantine_grow(quarantine))
        return false;
    *quarantine_at(quarantine, quarantine->count++) = *freed;
    quarantine->bytes += freed->size;
    return true;
}

/* Removes up to `most` of the oldest, while more than `limit` bytes wait. Returns how many. */
size_t quarantine_take(struct quarantine *quarantine, size_t limit, struct freed *taken,
                       size_t most);

#endif
