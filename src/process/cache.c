/* The slow paths of a thread cache: warming up, refilling and overflowing. */
#include "process/cache.h"

#include "process/arena_lock.h"
#include "process/depot.h"
#include "process/uncached.h"

/* Calls of a class that go to the arena first, so that a small program sees the placement rules. */
#define WARM_UP 256
#define BATCH_BYTES ((size_t)16 << 10)
#define BATCH_LEAST 2

static uint32_t full_batch(size_t size_class)
{
    const size_t count = BATCH_BYTES / class_size(size_class);
    return count < BATCH_LEAST ? BATCH_LEAST : (uint32_t)count;
}

static void set_capacity(struct bin *bin, uint32_t capacity)
{
    bin_set_room(bin, bin->room + capacity - bin->capacity);
    __atomic_store_n(&bin->capacity, capacity, __ATOMIC_RELAXED);
}

/* Batches start at one block and double. False if this one is full-sized already. */
static bool enlarge(struct bin *bin, size_t size_class)
{
    const uint32_t most = full_batch(size_class);
    if (bin->capacity >= most)
        return false;
    const uint32_t doubled = bin->capacity == 0 ? 1 : bin->capacity * 2;
    set_capacity(bin, doubled < most ? doubled : most);
    return true;
}

static bool still_cold(const struct bin *bin, uint16_t *calls)
{
    if (bin->capacity != 0 || *calls == WARM_UP)
        return false;
    ++*calls;
    return true;
}

static struct batch next_batch(struct cache *cache, size_t size_class)
{
    struct batch batch = reserve_take_spare(&cache->reserves[size_class]);
    if (batch.head != NULL)
        return batch;
    enlarge(&cache->bins[size_class], size_class);
    batch = depot_take(size_class);
    if (batch.head != NULL || !arena_lock())
        return batch;
    batch = batch_cut(class_size(size_class), cache->bins[size_class].capacity);
    arena_unlock_checked("malloc", NULL);
    return batch;
}

void *cache_allocate(struct cache *cache, size_t size)
{
    const size_t size_class = class_above(size);
    struct bin *const bin = &cache->bins[size_class];
    if (bin->head == NULL) {
        if (still_cold(bin, &cache->reserves[size_class].allocations))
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
    struct reserve *const reserve = &cache->reserves[size_class];
    const struct batch oldest = reserve_take_spare(reserve);
    const struct batch full = bin_unload(&cache->bins[size_class]);
    reserve->spare = full.head;
    __atomic_store_n(&reserve->spare_count, (uint32_t)full.count, __ATOMIC_RELAXED);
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
        /* Frees warm a class too, or a thread that only consumes would always take the lock. */
        if (still_cold(bin, &cache->reserves[size_class].frees)) {
            uncached_free(block, call);
            return;
        }
        if (!enlarge(bin, size_class))
            overflow(cache, size_class, call, block_payload(block));
    }
    bin_push(bin, block_payload(block));
}
