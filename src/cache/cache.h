/* A thread's cache: stacks of ready blocks, used with no lock and no atomic read-modify-write. The
 * fast paths of malloc and free are here.
 *
 * The thread keeps `fuel` at FUEL_BUSY while it is inside, and goes in only through an open `gate`.
 * That lets another thread empty the cache of one that sleeps: see threads.c. Each call burns a
 * unit of fuel, and the call that finds none does the upkeep. */
#ifndef FITALLOC_CACHE_CACHE_H
#define FITALLOC_CACHE_CACHE_H

#include "cache/pending.h"
#include "cache/warmth.h"

#define FUEL_BUSY 0
#define FUEL_EMPTY 1
#define LEASE_STRETCHES 16

/* The gate is also the bound on the classes of small blocks, which spares free a comparison. */
enum gate {
    GATE_CLOSED,
    GATE_TAKEN,
    GATE_OPEN = SMALL_CLASSES,
};

_Static_assert(GATE_TAKEN <= FIRST_CLASS, "no block may pass a gate that is not open");

/* For small blocks of one size. It holds capacity - room of them. Other threads read the counts for
 * mallinfo(), which is why they are stored as relaxed atomics. */
struct bin {
    struct cached *head;
    uint32_t room;
    uint32_t capacity;
};

/* Stretches of the arena that the thread cuts into blocks, from `stretches[next]` on. The others
 * are NULL, or a leak scan would take them for pointers. */
struct lease {
    struct block *stretches[LEASE_STRETCHES];
    size_t next;
    size_t count;
    size_t bytes;
    /* One more, or NULL, for blocks that may be sparse. It is not charged. */
    struct block *fresh;
    size_t fresh_bytes;
    size_t cut_from; /* offsets: what has been cut from that, and the arena not yet told of */
    size_t cut_to;
    size_t bytes_seen; /* of both kinds at the last flush, to tell whether it is in use */
    size_t bytes_ever;
    size_t refusals; /* of large blocks, since the last cut */
};

/* What paces the looks at the pages that cached blocks hold; all in bytes. */
struct held {
    size_t made_up; /* those of the pages that the thread has freed which its fetches make up for */
    size_t at_most; /* a page for each cached block, at a recent tick */
    /* Since the last census: the least of that, and of the idle pages and the grant. */
    size_t least_at_most;
    size_t least_free;
};

struct cache {
    uint32_t fuel;
    uint32_t gate;
    uint32_t units_bound; /* it keeps only blocks of fewer units */
    /* Its share of the budget, and what is charged to that: the large blocks and the lease, and
     * room for each bin and its spare. */
    size_t grant;
    size_t charged;
    struct bin bins[FAMILIES][SMALL_CLASSES];
    struct cached *stacks[FAMILIES][LARGE_CLASSES];
    /* A second batch each, so that a thread at the edge of its bin does not go to and fro. */
    struct batch spares[FAMILIES][SMALL_CLASSES];
    /* What each stack held at the last flush, and has not needed since. */
    struct cached *spare_stacks[FAMILIES][LARGE_CLASSES];
    /* Once a cached block has been too short for a request, its class fetches only blocks of the
     * widest size that it has ever missed. */
    bool is_mixed[FAMILIES][LARGE_CLASSES];
    uint32_t widest[FAMILIES][LARGE_CLASSES];
    size_t last_miss; /* its size, and how many in a row have had that */
    size_t same_misses;
    bool has_given[FAMILIES][SMALL_CLASSES]; /* a batch away, since its bin last ran out */
    /* The largest alignment that each bin of aligned blocks has been refilled for. */
    uint16_t strictest[SMALL_CLASSES];
    size_t bin_bytes; /* the part of `charged` that is room in bins and in the outbox */
    struct lease lease;
    struct held held;
    bool has_outbox;
    /* It asks for so few plain blocks that the gaps between aligned ones would lie unused. */
    bool fills_gaps;
    size_t gap_surplus; /* the evidence for that, in bytes */
    /* It has lately freed more than the depot holds, in long runs, and come back for more. */
    bool is_cycling;
    bool is_frugal; /* it cuts no blocks ahead, as the heap is small and has had to be flushed */

    size_t earned;               /* the most that it may be granted */
    size_t missed;               /* the bytes of large blocks that it has had to fetch */
    size_t flushed_at;           /* the arena's level when that last made it give up its blocks */
    uint32_t overflows;          /* ever; it paces what is done only at every few */
    uint32_t overflows_in_a_row; /* since a request last took a slow path */
    bool is_shedding;            /* until then, it keeps no freed block */
    size_t streak_at_tick;       /* the marker's, to tell whether it still grows */
    uint32_t frugal_misses;      /* since the last tick */
    uint32_t fuel_left;          /* while `fuel` says busy */
    uint64_t round;              /* of upkeep, the last that it has seen */

    uint64_t closed_at;        /* when a survey last closed the gate */
    struct cache *next;        /* among all caches */
    struct cache *next_vacant; /* among those that no thread has */
    const void *owner;         /* an address that is the thread's own; NULL if vacant */
    struct marker marker;
};

/* What the fast paths use: the thread's cache, or else one that is always busy. */
extern __thread struct cache *cache_in_use;
/* The same for large and aligned requests, except while sampling, which has to see those. */
extern __thread struct cache *cache_for_any;

/* The fuel that is left, if the thread may go in and look at the gate; otherwise 0. */
ALWAYS_INLINE uint32_t cache_begin(struct cache *cache)
{
    const uint32_t fuel = cache->fuel;
    if (UNLIKELY(fuel <= FUEL_EMPTY))
        return 0;
    WRITE_SHARED(cache->fuel, FUEL_BUSY);
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    return fuel - 1;
}

ALWAYS_INLINE uint32_t cache_gate(const struct cache *cache)
{
    return READ_FENCED(cache->gate);
}

ALWAYS_INLINE void cache_end(struct cache *cache, uint32_t fuel)
{
    PUBLISH(cache->fuel, fuel);
}

static inline size_t cache_large_bytes(const struct cache *cache)
{
    return cache->charged - cache->bin_bytes - cache->lease.bytes;
}

static inline void cache_charge(struct cache *cache, size_t more, size_t less)
{
    WRITE_SHARED(cache->charged, cache->charged + more - less);
}

static inline void lease_set_fresh(struct lease *lease, struct block *stretch, size_t bytes)
{
    lease->fresh = stretch;
    WRITE_SHARED(lease->fresh_bytes, bytes);
}

/* NULL if the bin is empty, or its first block is damaged or lacks the alignment. */
ALWAYS_INLINE void *bin_pop(struct bin *bin, size_t alignment)
{
    struct cached *const cached = bin->head;
    if (UNLIKELY(cached == NULL || !cached_is_sealed(cached)) ||
        (alignment > BLOCK_UNIT && UNLIKELY((uintptr_t)cached & (alignment - 1))))
        return NULL;
    bin->head = cached->next;
    __builtin_prefetch(bin->head, 1);
    WRITE_SHARED(bin->room, bin->room + 1);
    block_set_state(block_of(cached), family_state(family_for(alignment)));
    return cached;
}

ALWAYS_INLINE void list_push(struct cached **head, void *payload)
{
    block_set_state(block_of(payload), TAG_CACHED);
    cached_link(payload, *head);
    *head = payload;
}

/* False if the bin is full. */
ALWAYS_INLINE bool bin_push(struct bin *bin, void *payload)
{
    const uint32_t room = bin->room;
    if (UNLIKELY(room == 0))
        return false;
    list_push(&bin->head, payload);
    WRITE_SHARED(bin->room, room - 1);
    return true;
}

ALWAYS_INLINE bool small_keep(struct cache *cache, enum family family, void *payload, size_t units)
{
    return LIKELY(bin_push(&cache->bins[family][units], payload)) ||
           outbox_push(&cache->marker, payload, units * BLOCK_UNIT);
}

ALWAYS_INLINE struct cached **stack_for(struct cache *cache, enum family family, size_t size)
{
    return &cache->stacks[family][large_class(size)];
}

/* NULL unless the first block is intact and suits. */
ALWAYS_INLINE void *stack_pop(struct cache *cache, struct cached **stack, size_t size,
                              size_t alignment)
{
    struct cached *const cached = *stack;
    size_t units = 0;
    if (UNLIKELY(
            cached == NULL || ((uintptr_t)cached & (alignment - 1)) ||
            !block_is_sound_as(arena.secret, block_of(cached), TAG_CACHED, UINT32_MAX, &units) ||
            units * BLOCK_UNIT < size || !cached_is_sealed(cached)))
        return NULL;
    *stack = cached->next;
    cache_charge(cache, 0, units * BLOCK_UNIT);
    block_set_state(block_of(cached), family_state(family_for(alignment)));
    return cached;
}

ALWAYS_INLINE void stack_push(struct cache *cache, enum family family, void *payload, size_t size)
{
    list_push(stack_for(cache, family, size), payload);
    cache_charge(cache, size, 0);
}

/* The fastest path, for a small block without an alignment. Here and below, NULL or false means
 * only that a slower one must be taken. */
ALWAYS_INLINE void *cache_try_small(struct cache *cache, size_t request)
{
    if (UNLIKELY(request > SMALL_MAX - TAG_BYTES))
        return NULL;
    const size_t units = larger((request + TAG_BYTES + BLOCK_UNIT - 1) / BLOCK_UNIT, FIRST_CLASS);
    const uint32_t fuel = cache_begin(cache);
    if (UNLIKELY(fuel == 0))
        return NULL;
    void *const payload = LIKELY(cache_gate(cache) == GATE_OPEN)
                              ? bin_pop(&cache->bins[FAMILY_PLAIN][units], BLOCK_UNIT)
                              : NULL;
    /* A miss burns its unit on the slow path. Sampling counts on its being exactly one. */
    cache_end(cache, LIKELY(payload != NULL) ? fuel : fuel + 1);
    return payload;
}

/* Likewise for any block. */
ALWAYS_INLINE void *cache_try_any(struct cache *cache, size_t request, size_t alignment)
{
    const uint32_t fuel = LIKELY(request < CACHED_BOUND - 2 * STRIDE_MOST) ? cache_begin(cache) : 0;
    const size_t size = strided_size(larger(align_up(request + TAG_BYTES, BLOCK_UNIT), BLOCK_MIN),
                                     alignment, cache->fills_gaps);
    if (UNLIKELY(fuel == 0))
        return NULL;
    void *payload = NULL;
    if (LIKELY(cache_gate(cache) == GATE_OPEN))
        payload =
            size <= SMALL_MAX
                ? bin_pop(&cache->bins[family_for(alignment)][size / BLOCK_UNIT], alignment)
                : stack_pop(cache, stack_for(cache, family_for(alignment), size), size, alignment);
    cache_end(cache, fuel);
    return payload;
}

ALWAYS_INLINE bool cache_keep(struct cache *cache, enum family family, void *pointer, size_t size)
{
    if (size <= SMALL_MAX)
        return small_keep(cache, family, pointer, size / BLOCK_UNIT);
    if (UNLIKELY(cache->charged + size > cache->grant || !class_is_warm(family, size)))
        return false;
    stack_push(cache, family, pointer, size);
    return true;
}

/* For a plain block of `size` bytes that the caller has checked itself. */
ALWAYS_INLINE bool cache_try_keep(struct cache *cache, void *pointer, size_t size)
{
    const uint32_t fuel = LIKELY(size <= SMALL_MAX) ? cache_begin(cache) : 0;
    if (UNLIKELY(fuel == 0))
        return false;
    const bool kept =
        LIKELY(cache_gate(cache) == GATE_OPEN) && cache_keep(cache, FAMILY_PLAIN, pointer, size);
    cache_end(cache, fuel);
    return kept;
}

ALWAYS_INLINE bool cache_keep_checked(struct cache *cache, enum family family, void *pointer)
{
    size_t units = 0;
    return LIKELY(block_is_sound_as(arena.secret, block_of(pointer), family_state(family),
                                    cache->units_bound, &units)) &&
           cache_keep(cache, family, pointer, units * BLOCK_UNIT);
}

/* These two are for a thread that is inside, and a pointer that heap_contains() has passed. They
 * take only what checked_block() would pass. The first takes only small, plain blocks. */
ALWAYS_INLINE bool cache_free_small(struct cache *cache, void *pointer)
{
    size_t units = 0;
    return LIKELY(block_is_sound_as(arena.secret, block_of(pointer), TAG_USED, cache_gate(cache),
                                    &units)) &&
           small_keep(cache, FAMILY_PLAIN, pointer, units);
}

ALWAYS_INLINE bool cache_free_any(struct cache *cache, void *pointer)
{
    return LIKELY(cache_gate(cache) == GATE_OPEN) &&
           (block_state(block_of(pointer)) == TAG_ALIGNED
                ? cache_keep_checked(cache, FAMILY_ALIGNED, pointer)
                : cache_keep_checked(cache, FAMILY_PLAIN, pointer));
}

ALWAYS_INLINE bool cache_try_free_any(struct cache *cache, void *pointer)
{
    const uint32_t fuel = cache_begin(cache);
    if (UNLIKELY(fuel == 0))
        return false;
    const bool kept = cache_free_any(cache, pointer);
    cache_end(cache, fuel);
    return kept;
}

#endif
