/* The slow paths of a thread cache: warming up, refilling and overflowing. */
#include "cache/cache.h"

#include "arena/arena_lock.h"
#include "arena/uncached.h"
#include "cache/depot.h"

/* The process's first requests of a class go to the arena, so that a small program sees the
 * placement rules exactly. */
#define WARM_UP 256

/* A bin holds this much at most, and its spare as much again. */
#define BATCH_BYTES ((size_t)16 << 10)
#define BATCH_LEAST_BLOCKS 2
/* A refill cuts blocks that may never be asked for, so it is kept to this share of the arena. */
#define REFILL_SHARE 4096
#define REFILL_LEAST_BYTES ((size_t)2 << 10)
/* A bin is idle if it has not changed while the arena grew by this much. */
#define IDLE_GROWTH ((size_t)1 << 20)

/* Threads may lose each other's counts, which only delays the warming. */
static uint16_t requests[CLASS_COUNT];

static bool is_warm(size_t size_class)
{
    return READ_SHARED(requests[size_class]) >= WARM_UP;
}

bool cache_count_request(size_t size)
{
    const size_t size_class = class_above(size);
    if (is_warm(size_class))
        return true;
    WRITE_SHARED(requests[size_class], (uint16_t)(READ_SHARED(requests[size_class]) + 1));
    return false;
}

static uint32_t full_batch(size_t size_class)
{
    const size_t count = BATCH_BYTES / class_size(size_class);
    return count < BATCH_LEAST_BLOCKS ? BATCH_LEAST_BLOCKS : (uint32_t)count;
}

static size_t refill_count(const struct bin *bin, size_t size)
{
    const size_t bytes = clamp(arena.size / REFILL_SHARE, REFILL_LEAST_BYTES, CACHED_MAX * 2);
    return clamp(bytes / size, 1, bin->capacity);
}

static void set_capacity(struct bin *bin, uint32_t capacity)
{
    bin_set_room(bin, bin->room + capacity - bin->capacity);
    WRITE_SHARED(bin->capacity, capacity);
}

/* With threads about, a lone block would share its cache line with another thread's. */
static uint32_t first_batch(size_t size_class)
{
    return __libc_single_threaded ? 1 : (uint32_t)(RUN_BYTES / class_size(size_class) + 1);
}

/* Batches start small and double. False if this one is full-sized already. */
static bool enlarge(struct bin *bin, size_t size_class)
{
    const uint32_t most = full_batch(size_class);
    if (bin->capacity >= most)
        return false;
    const uint32_t doubled = bin->capacity == 0 ? first_batch(size_class) : bin->capacity * 2;
    set_capacity(bin, doubled < most ? doubled : most);
    return true;
}

static struct batch next_batch(struct cache *cache, size_t size_class)
{
    struct batch batch = spare_swap(&cache->spares[size_class], (struct batch){0});
    if (batch.head != NULL)
        return batch;
    enlarge(&cache->bins[size_class], size_class);
    batch = depot_take(size_class);
    if (batch.head != NULL || !arena_lock())
        return batch;
    const size_t size = class_size(size_class);
    batch = batch_cut(size, refill_count(&cache->bins[size_class], size));
    arena_unlock_checked("malloc", NULL);
    return batch;
}

void *cache_allocate(struct cache *cache, size_t size)
{
    const size_t size_class = class_above(size);
    struct bin *const bin = &cache->bins[size_class];
    if (bin->head == NULL) {
        if (!cache_count_request(size))
            return uncached_allocate(size, BLOCK_UNIT, 0);
        const struct batch batch = next_batch(cache, size_class);
        if (batch.head == NULL)
            return uncached_allocate(class_size(size_class), BLOCK_UNIT, 0);
        if (batch.count > bin->capacity)
            set_capacity(bin, (uint32_t)batch.count);
        bin->head = batch.head;
        bin_set_room(bin, bin->capacity - (uint32_t)batch.count);
    }
    void *const payload = bin_pop(bin);
    if (UNLIKELY(payload == NULL))
        misuse_stop("malloc", NULL,
                    (struct fault){FAULT_LINKS, heap_offset(&arena, block_of(bin->head)), size});
    return payload;
}

static void overflow(struct cache *cache, size_t size_class, const char *call, const void *pointer)
{
    const struct batch oldest =
        spare_swap(&cache->spares[size_class], bin_unload(&cache->bins[size_class]));
    if (oldest.head == NULL || depot_put(size_class, oldest) || !arena_lock())
        return;
    batch_merge(oldest);
    arena_unlock_checked(call, pointer);
}

void cache_free(struct cache *cache, struct block *block, const char *call)
{
    const size_t size_class = class_below(block_size(block));
    struct bin *const bin = &cache->bins[size_class];
    if (bin->room == 0) {
        if (bin->capacity == 0) {
            /* A thread's first block of a class may lie among other threads', so it is not kept. */
            if (is_warm(size_class))
                enlarge(bin, size_class);
            uncached_free(block, call);
            return;
        }
        if (!enlarge(bin, size_class))
            overflow(cache, size_class, call, block_payload(block));
    }
    bin_push(bin, block_payload(block));
}

static void hand_on(size_t size_class, struct batch batch)
{
    if (batch.head != NULL && !depot_put(size_class, batch))
        batch_merge(batch);
}

void cache_empty(struct cache *cache)
{
    for (size_t size_class = FIRST_CLASS; size_class < CLASS_COUNT; size_class++) {
        hand_on(size_class, spare_swap(&cache->spares[size_class], (struct batch){0}));
        hand_on(size_class, bin_unload(&cache->bins[size_class]));
    }
}

bool cache_give_up(struct cache *cache)
{
    const size_t before = arena.hole_bytes;
    if (cache != NULL)
        cache_empty(cache);
    depot_merge(false);
    return arena.hole_bytes != before;
}

void cache_merge_idle(struct cache *cache, size_t size)
{
    if (arena.size + size < cache->surveyed_at + IDLE_GROWTH)
        return;
    cache->surveyed_at = arena.size;
    for (size_t size_class = FIRST_CLASS; size_class < CLASS_COUNT; size_class++) {
        struct bin *const bin = &cache->bins[size_class];
        const uintptr_t state = (uintptr_t)bin->head + bin->room;
        if (state == cache->surveyed[size_class] && bin->capacity > 1) {
            batch_merge(bin_unload(bin));
            batch_merge(spare_swap(&cache->spares[size_class], (struct batch){0}));
            set_capacity(bin, 1);
        }
        cache->surveyed[size_class] = state;
    }
}
