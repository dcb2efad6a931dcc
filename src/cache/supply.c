#include "cache/supply.h"

#include "arena/credit.h"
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

/* Between two ticks. */
#define FRUGAL_MISSES_MOST 200

#define LEASE_LEAST (2 * KIB)
/* Where two threads' stretches meet they share a cache line, so theirs soon grow to this. */
#define LEASE_APART (32 * KIB)
#define LEASE_SHARE_OF_LEVEL 16
#define LEASE_SHARE_OF_USE 8
#define FRESH_MOST (4 * MIB)
/* Fresh stretches that are filled ahead are resident, but not charged, so each is a share of this.
 */
#define FILLED_AHEAD_MOST (8 * MIB)
#define SWEEP_LEAST (64 * KIB)
/* A sweep reads a byte for each 64 KiB of the arena. */
#define SWEEP_SHARE 4096
/* Shorter runs leave many slivers when they are cut into blocks of other sizes. */
#define LONG_RUN KIB

static size_t rise_step(void)
{
    return larger(RISE_LEAST, ledger_plain_level() / RISE_SHARE);
}

static bool may_be_small_heap(void)
{
    return ledger_plain_level() < 4 * SMALL_HEAP && page_return_live_bytes() < SMALL_HEAP;
}

static bool holds_more_than_the_program(const struct cache *cache)
{
    /* That count takes a whole grant for cached, however little of it is in use. */
    const size_t live = page_return_live_bytes() + excess(cache->grant, cache->charged);
    return cache_large_bytes(cache) > rise_step() + 2 * live;
}

/* Where cached blocks are likely to serve instead, the level takes no step before a flush. */
static bool is_strict(const struct cache *cache)
{
    return pending_bytes() >= rise_step() || holds_more_than_the_program(cache);
}

/* How far the level may rise before flush() has had its say; with 0, it is always asked. */
static size_t level_most(struct cache *cache)
{
    const size_t peak = READ_SHARED(ledger.peak);
    cache->flushed_at = smaller(cache->flushed_at, peak);
    if (may_be_small_heap())
        return 0;
    return is_strict(cache) ? peak : larger(peak, cache->flushed_at + rise_step());
}

static void flush_small_heap(struct cache *cache, size_t cached, size_t size)
{
    /* However few they are, scattered blocks can be why no hole is large enough. */
    if (size > SMALL_MAX && READ_SHARED(arena.hole_bytes) > 2 * size + RISE_LEAST)
        spill_cache(cache, SPILL_SHARED);
    else if (cached >= RISE_LEAST)
        spill_cache(cache, SPILL_SHARED | SPILL_IF_UNUSED | SPILL_LARGE);
    cache->is_frugal |= cached >= RISE_LEAST && __libc_single_threaded;
}

/* Before the level rises by about `size`. */
static void flush(struct cache *cache, size_t size)
{
    const bool is_huge = credit_suffices() && size > 0;
    if (is_huge)
        size = larger(size, HUGE_PAGE);
    const size_t cached = cache_bytes(cache) + depot_bytes() + pending_bytes();
    const size_t others = READ_SHARED(arena.hole_bytes) + READ_SHARED(ledger.vast_bytes) + cached;
    const size_t peak = READ_SHARED(ledger.peak);
    if (may_be_small_heap() && excess(READ_SHARED(arena.size), others) < SMALL_HEAP) {
        flush_small_heap(cache, cached, size);
    } else if (is_strict(cache) || peak + size >= cache->flushed_at + rise_step()) {
        cache->is_frugal = false;
        const bool cannot_wait = size > 2 * rise_step() || holds_more_than_the_program(cache);
        /* The huge page that is about to be filled is several steps at once. */
        if (is_huge && rise_step() < HUGE_PAGE && cached >= cache->lease.bytes + HUGE_PAGE / 2)
            spill_cache(cache, SPILL_SHARED);
        else if (cached >= rise_step())
            spill_cache(cache, SPILL_SHARED | SPILL_IF_UNUSED | (cannot_wait ? SPILL_LARGE : 0));
    } else {
        return;
    }
    cache->flushed_at = peak;
}

void supply_after_mass_free(struct cache *cache)
{
    if (cache->marker.probes == 0)
        return;
    spill_cache(cache, SPILL_UNSWEPT);
    spill_depot(&cache->marker, false);
    const size_t bytes = cache->marker.streak;
    cache->is_cycling = pending_sweep(&cache->marker, false) <= bytes / LONG_RUN;
}

/* A thread that turns from freeing to allocating sweeps up what it has freed, and leaves alone what
 * others are still in the middle of. One that frees nothing depends on theirs. */
static void sweep_if_due(struct cache *cache)
{
    struct marker *const marker = &cache->marker;
    const size_t least = larger(SWEEP_LEAST, READ_SHARED(arena.size) / SWEEP_SHARE);
    const size_t bytes = marker->bytes;
    if (bytes >= least) {
        const bool are_long = pending_sweep(marker, false) <= bytes / LONG_RUN;
        cache->is_cycling = are_long && (cache->is_cycling || bytes >= DEPOT_BYTES);
    } else if (!marker->has_marked && pending_bytes() >= 4 * least) {
        pending_sweep(marker, true);
    }
}

void *supply_block(struct cache *cache, struct request request)
{
    sweep_if_due(cache);
    request.level_most = level_most(cache);
    void *const payload = uncached_allocate(&request);
    if (LIKELY(payload != NULL))
        return payload;
    flush(cache, request.size);
    request.level_most = SIZE_MAX;
    return uncached_allocate(&request);
}

void *supply_without_cache(struct request request)
{
    if (depot_bytes() + pending_bytes() >= rise_step()) {
        request.level_most = READ_SHARED(ledger.peak);
        void *const payload = uncached_allocate(&request);
        if (payload != NULL)
            return payload;
        spill_without_cache();
    }
    request.level_most = SIZE_MAX;
    return uncached_allocate(&request);
}

struct block *supply_enlarged(struct cache *cache, struct block *block, size_t size)
{
    sweep_if_due(cache);
    struct block *const result = enlarge_block(block, size, level_most(cache));
    if (LIKELY(result != NULL))
        return result;
    flush(cache, size);
    return enlarge_block(block, size, SIZE_MAX);
}

/* What is left of a lease is waste, so it is small beside the heap and beside the thread's use. */
static size_t lease_bytes(struct cache *cache)
{
    const size_t share = ledger_plain_level() / LEASE_SHARE_OF_LEVEL / larger(budget_holders(), 1);
    const size_t used = cache->lease.bytes_ever;
    const size_t least =
        __libc_single_threaded ? LEASE_LEAST : clamp(used, LEASE_LEAST, LEASE_APART);
    size_t bytes = clamp(smaller(share, used / LEASE_SHARE_OF_USE), least, HUGE_PAGE);
    if (!budget_cover(cache, bytes > HUGE_PAGE / 2 ? HUGE_PAGE : bytes))
        bytes = smaller(excess(cache->grant, cache->charged), HUGE_PAGE / 2);
    return align_down(bytes, BLOCK_UNIT);
}

bool supply_lease(struct cache *cache, size_t least)
{
    /* A phase of growth is not the churn that frugality is for. */
    if (cache->is_frugal && ++cache->frugal_misses < FRUGAL_MISSES_MOST)
        return false;
    cache->is_frugal = false;
    struct lease *const lease = &cache->lease;
    sweep_if_due(cache);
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
    cache_charge(cache, bytes, 0);
    return count > 0;
}

struct block *supply_fresh(struct cache *cache, size_t size, size_t alignment)
{
    sweep_if_due(cache);
    budget_cover(cache, 1);
    const size_t holders = larger(budget_holders(), 1);
    const size_t most =
        credit_suffices() ? smaller(FILLED_AHEAD_MOST / holders, HUGE_PAGE) : FRESH_MOST;
    const size_t share = ledger_plain_level() / holders;
    const size_t bytes = smaller(smaller(cache->missed, share) / LEASE_SHARE_OF_USE, most);
    struct stretch_order order = {size, align_down(bytes, BLOCK_UNIT), level_most(cache)};
    struct lease *const lease = &cache->lease;
    const struct span cut = {arena.base + lease->cut_from, arena.base + lease->cut_to};
    lease->cut_from = lease->cut_to;
    struct block *const block = stretch_take_fresh(&order, alignment, cut);
    if (LIKELY(block != NULL))
        return block;
    flush(cache, size);
    order.level_most = SIZE_MAX;
    return stretch_take_fresh(&order, alignment, (struct span){0});
}

void supply_review(struct cache *cache)
{
    if (READ_SHARED(ledger.peak) >= cache->flushed_at + 2 * rise_step())
        flush(cache, 0);
}
