#include "cache/small.h"

#include "arena/ledger.h"
#include "arena/stretch.h"
#include "cache/budget.h"
#include "cache/depot.h"
#include "cache/lease.h"
#include "cache/spill.h"
#include "cache/stranded.h"
#include "cache/supply.h"

#include <sys/single_threaded.h>

/* A bin holds this much, and its spare as much again. One that gives batches away and then runs
 * out may grow by the factor. */
#define BATCH_BYTES (16 * KIB)
#define BATCH_LEAST_BLOCKS 32
#define SWING_FACTOR 16
/* A refill cuts blocks that may never be asked for, so it is kept to this share of the heap. */
#define REFILL_SHARE 2048
/* The few classes of nodes get more, as the processor reads ahead only along long rows. */
#define NODE_MOST 128
#define NODE_REFILL_SHARE 512
#define REFILL_LEAST_BYTES (2 * KIB)
/* Gaps are given up where plain blocks come to less than this share of the aligned ones. */
#define PLAIN_WEIGHT 2
#define GAP_SURPLUS_MOST (128 * KIB)

static bool reserve(struct cache *cache, size_t bytes)
{
    if (!budget_cover(cache, bytes))
        return false;
    cache_charge(cache, bytes, 0);
    WRITE_SHARED(cache->bin_bytes, cache->bin_bytes + bytes);
    return true;
}

static bool raise_capacity(struct cache *cache, struct bin *bin, size_t size, size_t capacity)
{
    const size_t more = excess(capacity, bin->capacity);
    if (more > 0 && !reserve(cache, 2 * more * size))
        return false;
    WRITE_SHARED(bin->room, bin->room + (uint32_t)more);
    WRITE_SHARED(bin->capacity, bin->capacity + (uint32_t)more);
    return true;
}

/* Bins start small and double. With threads about, a lone block would share its cache line with
 * another thread's. False if this one stays as it is. */
static bool widen(struct cache *cache, struct bin *bin, size_t size, bool has_swung)
{
    const size_t factor = has_swung ? SWING_FACTOR : 1;
    const size_t bytes = factor * larger(BATCH_BYTES, BATCH_LEAST_BLOCKS * size);
    if (bin->capacity * size + size > bytes)
        return false;
    const size_t first = __libc_single_threaded ? 1 : STRETCH_GOOD / size + 1;
    const size_t most = bytes / size;
    return raise_capacity(cache, bin, size, clamp((size_t)bin->capacity * 2, first, most));
}

static struct batch cut_batch(struct cache *cache, const struct bin *bin, size_t size,
                              size_t alignment)
{
    if (size % alignment != 0 || bin->capacity == 0)
        return (struct batch){0};
    /* So aligned, they suit every request that has come to this bin. */
    if (alignment > BLOCK_UNIT)
        alignment = larger(cache->strictest[size / BLOCK_UNIT], smaller(size & -size, STRIDE_MOST));
    const size_t share = size <= NODE_MOST ? NODE_REFILL_SHARE : REFILL_SHARE;
    const size_t bytes = larger(ledger_plain_level() / share, REFILL_LEAST_BYTES);
    return lease_cut(cache, size, alignment, smaller(bytes / size, bin->capacity));
}

static void refill(struct cache *cache, struct bin *bin, size_t size, size_t alignment)
{
    const enum family family = family_for(alignment);
    struct batch batch = spare_swap(&cache->spares[family][size / BLOCK_UNIT], (struct batch){0});
    if (batch.head == NULL) {
        bool *const has_given = &cache->has_given[family][size / BLOCK_UNIT];
        /* Room that is only for larger refills stays empty, and others need the budget. */
        if (*has_given || bin->capacity == 0 || !budget_is_short(false))
            widen(cache, bin, size, *has_given && !stranded_is_most());
        *has_given = false;
        batch = depot_take(class_number(family, size), cache->marker.name);
        if (batch.head != NULL && !raise_capacity(cache, bin, size, batch.bytes / size)) {
            spill_batch(cache, class_number(family, size), batch, "malloc");
            batch.head = NULL;
        }
    }
    if (batch.head == NULL)
        batch = cut_batch(cache, bin, size, alignment);
    bin->head = batch.head;
    WRITE_SHARED(bin->room, bin->capacity - (uint32_t)batch.bytes / (uint32_t)size);
}

/* The verdict changes only at either end of the scale, as a change leaves stale blocks behind. */
static void weigh_gaps(struct cache *cache, size_t bytes, size_t alignment)
{
    if (alignment == BLOCK_UNIT)
        cache->gap_surplus = excess(cache->gap_surplus, PLAIN_WEIGHT * bytes);
    else if (alignment > STRIDE_MOST && alignment <= SMALL_STRIDE_MOST)
        cache->gap_surplus = smaller(cache->gap_surplus + bytes, GAP_SURPLUS_MOST);
    if (cache->gap_surplus == 0 || cache->gap_surplus == GAP_SURPLUS_MOST)
        cache->fills_gaps = cache->gap_surplus != 0;
}

void *small_allocate(struct cache *cache, size_t size, size_t alignment)
{
    struct bin *const bin = &cache->bins[family_for(alignment)][size / BLOCK_UNIT];
    uint16_t *const strictest = &cache->strictest[size / BLOCK_UNIT];
    if (alignment > *strictest && size % alignment == 0)
        *strictest = (uint16_t)alignment;
    if (bin->head == NULL)
        refill(cache, bin, size, alignment);
    weigh_gaps(cache, larger(bin->capacity - bin->room, 1) * size, alignment);
    void *const payload = bin_pop(bin, alignment);
    if (LIKELY(payload != NULL))
        return payload;
    if (bin->head != NULL) {
        /* It lacks the alignment, and would be in the way of every such request. */
        cached_checked_size(bin->head, "malloc");
        struct block *const block = block_of(bin_pop(bin, BLOCK_UNIT));
        block_set_state(block, TAG_CACHED);
        pending_add_block(&cache->marker, block);
    }
    return supply_block(cache, (struct request){.size = size, .alignment = alignment});
}

static bool open_outbox(struct cache *cache)
{
    cache->has_outbox = cache->has_outbox || reserve(cache, OUTBOX_ENTRIES * SMALL_MAX);
    outbox_flush(&cache->marker, cache->has_outbox);
    return cache->has_outbox;
}

/* The full bin becomes the spare, if the old spare has somewhere to go. */
static void overflow(struct cache *cache, enum family family, size_t size, const char *call)
{
    struct bin *const bin = &cache->bins[family][size / BLOCK_UNIT];
    struct batch *const spare = &cache->spares[family][size / BLOCK_UNIT];
    cache->has_given[family][size / BLOCK_UNIT] = spare->head != NULL;
    if (spill_to_depot(cache, class_number(family, size), *spare))
        spare_swap(spare, bin_unload(bin, size));
    else if (!open_outbox(cache))
        pending_add(&cache->marker, spare_swap(spare, bin_unload(bin, size)), call);
}

bool small_free(struct cache *cache, enum family family, struct block *block, const char *call)
{
    const size_t size = block_size(block);
    struct bin *const bin = &cache->bins[family][size / BLOCK_UNIT];
    if (cache->is_shedding && (cache->marker.next < cache->marker.end || open_outbox(cache)))
        return small_keep(cache, family, block_payload(block), size / BLOCK_UNIT);
    if (bin->capacity == 0) {
        if (!class_is_warm(family, size))
            return false;
        /* A thread's first block of a class may lie among other threads', so it is not kept. */
        if (!cache->is_shedding)
            widen(cache, bin, size, false);
        block_set_state(block, TAG_CACHED);
        pending_add_block(&cache->marker, block);
        return true;
    }
    if (bin->room == 0 && !widen(cache, bin, size, false))
        overflow(cache, family, size, call);
    return small_keep(cache, family, block_payload(block), size / BLOCK_UNIT);
}
