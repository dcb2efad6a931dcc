/* Thread caches: for each size class a stack of ready blocks, used with no lock and no atomic
 * read-modify-write. The fast paths of malloc and free are here. */
#ifndef FITALLOC_CACHE_CACHE_H
#define FITALLOC_CACHE_CACHE_H

#include "arena/arena.h"
#include "cache/batch.h"
#include "cache/classes.h"

#include <sys/types.h>

/* It holds capacity - room blocks. The capacity is 0 until the class has warmed up. Other threads
 * read the counts for mallinfo(), which is why they are stored as relaxed atomics. */
struct bin {
    struct cached *head;
    uint32_t room;
    uint32_t capacity;
};

struct cache {
    struct bin bins[CLASS_COUNT];
    uint32_t small_bound; /* free's fast path serves the classes below it */
    /* A second batch each, so that a thread at the edge of its bin does not go to and fro. */
    struct batch spares[CLASS_COUNT];
    /* A digest of each bin, and the arena's size, when idle ones were last looked for. */
    uintptr_t surveyed[CLASS_COUNT];
    size_t surveyed_at;
    struct cache *next;        /* among all caches */
    struct cache *next_vacant; /* among those that no thread has */
    pid_t thread;              /* 0 if vacant */
} __attribute__((aligned(64)));

/* What the fast paths use: the thread's cache, or else one whose bins are all empty and full. */
extern __thread struct cache *cache_in_use;

static inline void bin_set_room(struct bin *bin, uint32_t room)
{
    WRITE_SHARED(bin->room, room);
}

/* NULL if the bin is empty, or its first block is damaged. */
ALWAYS_INLINE void *bin_pop(struct bin *bin)
{
    struct cached *const cached = bin->head;
    if (UNLIKELY(cached == NULL || !cached_is_sealed(cached)))
        return NULL;
    bin->head = cached->next;
    __builtin_prefetch(bin->head, 1);
    bin_set_room(bin, bin->room + 1);
    block_set_state(block_of(cached), TAG_USED);
    return cached;
}

/* False if the bin is full. */
ALWAYS_INLINE bool bin_push(struct bin *bin, void *payload)
{
    const uint32_t room = bin->room;
    if (UNLIKELY(room == 0))
        return false;
    block_set_state(block_of(payload), TAG_CACHED);
    cached_link(payload, bin->head);
    bin->head = payload;
    bin_set_room(bin, room - 1);
    return true;
}

static inline struct batch bin_unload(struct bin *bin)
{
    const struct batch batch = {bin->head, bin->capacity - bin->room};
    bin->head = NULL;
    bin_set_room(bin, bin->capacity);
    return batch;
}

static inline struct batch spare_swap(struct batch *spare, struct batch replacement)
{
    const struct batch batch = *spare;
    spare->head = replacement.head;
    WRITE_SHARED(spare->count, replacement.count);
    return batch;
}

/* malloc's fast path. NULL means only that the slow one must be taken. */
ALWAYS_INLINE void *cache_try_allocate(size_t request)
{
    if (UNLIKELY(request > SMALL_MAX - TAG_BYTES))
        return NULL;
    const size_t size_class = (request + TAG_BYTES + BLOCK_UNIT - 1) / BLOCK_UNIT;
    return bin_pop(&cache_in_use->bins[size_class < FIRST_CLASS ? FIRST_CLASS : size_class]);
}

/* free's fast path. It takes only what checked_block() would pass, and leaves the rest, NULL
 * included, to the slow one. */
ALWAYS_INLINE bool cache_try_free(void *pointer)
{
    const struct block *const block = block_of(pointer);
    if (UNLIKELY(!heap_contains(&arena, block)))
        return false;
    struct cache *const cache = cache_in_use;
    size_t units = 0;
    return LIKELY(block_is_small_and_used(arena.secret, block, cache->small_bound, &units)) &&
           bin_push(&cache->bins[units], pointer);
}

/* Serves a block of `size` bytes, up to CACHED_MAX, from the cache if its class is warm, and from
 * the arena if not. */
void *cache_allocate(struct cache *cache, size_t size);

/* Likewise for a checked block of up to CACHED_MAX bytes. */
void cache_free(struct cache *cache, struct block *block, const char *call);

/* Empties a cache, which is this thread's or has no thread, into the depot as far as that has room,
 * and into the arena. It needs the arena lock. */
void cache_empty(struct cache *cache);

/* Merges this thread's cache, if it has one, and the depot. True if they held anything. It needs
 * the arena lock. */
bool cache_give_up(struct cache *cache);

/* With the arena lock held, before the arena grows for a block of `size`: merges the bins of this
 * thread's cache that have long been idle. */
void cache_merge_idle(struct cache *cache, size_t size);

/* Whether the class for `size` bytes is warm. If not, this request brings that closer. */
bool cache_count_request(size_t size);

#endif
