#include "cache/supply.h"

#include "arena/enlarge.h"
#include "arena/page_return.h"
#include "arena/stretch.h"
#include "cache/budget.h"
#include "cache/depot.h"
#include "cache/spill.h"

#include <sys/single_threaded.h>

/* A cache is flushed each time the level has risen by this share. One in steady use fills again,
 * and so comes to have the room that it needs, a step at a time. */
#define RISE_SHARE 48
#define RISE_LEAST (192 * KIB)
/* A heap below this size takes no such steps. */
#define SMALL_HEAP (2 * MIB)

#define LEASE_LEAST (2 * KIB)
#define LEASE_SHARE_OF_LEVEL 16
#define LEASE_SHARE_OF_USE 8
#define SWEEP_LEAST (64 * KIB)
/* A sweep reads a byte for each 64 KiB of the arena. */
#define SWEEP_SHARE 4096

static size_t rise_step(void)
{
    return larger(RISE_LEAST, READ_SHARED(ledger.level) / RISE_SHARE);
}

static bool may_be_small_heap(void)
{
    return READ_SHARED(ledger.level) < 4 * SMALL_HEAP;
}

static size_t level_most(struct cache *cache)
{
    const size_t peak = READ_SHARED(ledger.peak);
    cache->flushed_at = smaller(cache->flushed_at, peak);
    if (may_be_small_heap())
        return 0;
    return pending_bytes() >= rise_step() ? peak : larger(peak, cache->flushed_at + rise_step());
}

/* Before the level rises by about `size`. */
static void flush(struct cache *cache, size_t size)
{
    const size_t cached = cache_bytes(cache) + depot_bytes() + pending_bytes();
    const size_t taken = excess(READ_SHARED(arena.size), READ_SHARED(arena.hole_bytes));
    const bool is_small = may_be_small_heap() && excess(taken, cached) < SMALL_HEAP;
    const size_t peak = READ_SHARED(ledger.peak);
    if (!is_small && pending_bytes() < rise_step() && peak + size < cache->flushed_at + rise_step())
        return;
    /* However few they are, scattered blocks can be why no hole is large enough. */
    const bool splinters =
        is_small && size > SMALL_MAX && READ_SHARED(arena.hole_bytes) > 2 * size + RISE_LEAST;
    if (cached >= rise_step() || splinters)
        spill_cache(cache, splinters ? SPILL_SHARED : SPILL_SHARED | SPILL_IF_IDLE);
    cache->flushed_at = peak;
    cache->is_frugal =
        is_small && __libc_single_threaded && (cache->is_frugal || cached >= rise_step());
}

/* A thread that turns from freeing to allocating sweeps up what it has freed, and leaves alone what
 * others are still in the middle of. One that frees nothing depends on theirs. */
static void sweep(struct cache *cache)
{
    struct marker *const marker = &cache->marker;
    const size_t least = larger(SWEEP_LEAST, READ_SHARED(arena.size) / SWEEP_SHARE);
    if (marker->bytes >= least)
        pending_sweep(marker, false);
    else if (!marker->has_marked && pending_bytes() >= 4 * least)
        pending_sweep(marker, true);
}

void *supply_block(struct cache *cache, struct request request)
{
    sweep(cache);
    request.level_most = level_most(cache);
    void *const payload = uncached_allocate(&request);
    if (LIKELY(payload != NULL))
        return payload;
    flush(cache, request.size);
    request.level_most = SIZE_MAX;
    return uncached_allocate(&request);
}

struct block *supply_enlarged(struct cache *cache, struct block *block, size_t size)
{
    sweep(cache);
    struct block *const result = enlarge_block(block, size, level_most(cache));
    if (LIKELY(result != NULL))
        return result;
    flush(cache, size);
    return enlarge_block(block, size, SIZE_MAX);
}

/* What is left of a lease is waste, so it is small beside the heap and beside the thread's use. */
static size_t lease_bytes(struct cache *cache)
{
    const size_t share =
        READ_SHARED(ledger.level) / LEASE_SHARE_OF_LEVEL / larger(budget_holders(), 1);
    size_t bytes =
        clamp(smaller(share, cache->lease.bytes_ever / LEASE_SHARE_OF_USE), LEASE_LEAST, HUGE_PAGE);
    if (!budget_cover(cache, bytes > HUGE_PAGE / 2 ? HUGE_PAGE : bytes))
        bytes = smaller(excess(cache->grant, cache->spent), HUGE_PAGE / 2);
    return align_down(bytes, BLOCK_UNIT);
}

bool supply_lease(struct cache *cache, size_t least)
{
    struct lease *const lease = &cache->lease;
    sweep(cache);
    struct stretch_order order = {least, lease_bytes(cache), level_most(cache)};
    size_t count = stretches_take(&order, lease->stretches, LEASE_STRETCHES);
    if (count == 0) {
        flush(cache, least);
        order.level_most = SIZE_MAX;
        count = stretches_take(&order, lease->stretches, LEASE_STRETCHES);
    }
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += block_size(lease->stretches[i]);
    lease->next = 0;
    lease->count = count;
    lease->bytes_ever += bytes;
    WRITE_SHARED(lease->bytes, bytes);
    cache_spend(cache, bytes, 0);
    return count > 0;
}

void supply_review(struct cache *cache)
{
    if (READ_SHARED(ledger.peak) >= cache->flushed_at + 2 * rise_step())
        flush(cache, 0);
}
