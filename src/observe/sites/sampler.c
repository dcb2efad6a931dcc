/* FITALLOC_SAMPLE: sites for a random sample of the requests, with the fast path left on.
 *
 * Large and aligned requests and resizes all come here, and are drawn one by one. A small request
 * comes only if its cache misses or has no fuel left. So the fuel is cut to the length of a random
 * run, which makes every cached call, on its own, a candidate with the chance that the largest of
 * the small requests should have. A candidate is then drawn by its share of that size. */
#include "arena/uncached.h"
#include "cache/upkeep.h"
#include "format/sample.h"
#include "observe/observer.h"
#include "observe/samples.h"
#include "observe/sites/chance.h"
#include "observe/sites/sites.h"
#include "observe/sites/table.h"
#include "observe/unwind/unwind.h"
#include "options/options.h"
#include "os/system.h"

#define SAMPLE_PURPOSE 3

static struct calls below;
static size_t candidate_stake;
static struct run_odds candidate_odds;
static uint64_t seeds;

static __thread uint64_t random_state;
/* Whether the call that finds the fuel spent is a candidate, or only due for the upkeep. */
static __thread bool ends_in_candidate;

/* Threads that follow each other at one address must not repeat each other's draws. */
static uint64_t *own_state(void)
{
    if (UNLIKELY(random_state == 0))
        random_state = chance_next(&(uint64_t){__atomic_add_fetch(&seeds, 1, __ATOMIC_RELAXED)});
    return &random_state;
}

static uint32_t ration(const struct cache *cache, uint32_t fuel)
{
    if (cache != cache_in_use)
        return fuel;
    const uint32_t misses = chance_run(own_state(), &candidate_odds);
    ends_in_candidate = misses < smaller(fuel, RUN_MOST);
    return (uint32_t)smaller(misses + FUEL_EMPTY, fuel);
}

static bool is_drawn(size_t size, size_t whole)
{
    return chance_hits(own_state(), sample_stake(size, options.sample), whole);
}

static NEVER_INLINE void *record(void *payload, size_t size)
{
    const uint32_t site = payload != NULL ? sites_capture() : NO_SITE;
    if (site != NO_SITE) {
        site_table_count(site, size, options.sample);
        samples_add(payload, (struct block_origin){site, size});
    }
    return payload;
}

/* malloc has left the cache to this. */
static void *allocate_any(size_t size, size_t alignment, bool zeroed)
{
    void *const payload = cache_try_any(cache_in_use, size, alignment);
    if (payload == NULL)
        return below.allocate(size, alignment, zeroed);
    if (zeroed)
        uncached_clear(payload, size);
    return payload;
}

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    const uint32_t fuel = READ_SHARED(cache_in_use->fuel);
    if (size > SMALL_MAX - TAG_BYTES || alignment != BLOCK_UNIT || fuel == FUEL_BUSY)
        return is_drawn(size, options.sample) ? record(allocate_any(size, alignment, zeroed), size)
                                              : allocate_any(size, alignment, zeroed);
    return fuel == FUEL_EMPTY && ends_in_candidate && is_drawn(size, candidate_stake)
               ? record(below.allocate(size, alignment, zeroed), size)
               : below.allocate(size, alignment, zeroed);
}

static NEVER_INLINE void *resize_sampled(void *pointer, size_t size)
{
    const struct block_origin old = samples_take(pointer);
    void *const payload = below.resize(pointer, size);
    if (payload == NULL && old.site != NO_SITE)
        samples_add(pointer, old);
    return payload;
}

/* The block now belongs to this call, which is drawn afresh. */
static void *resize(void *pointer, size_t size)
{
    __typeof__(below.resize) const next =
        UNLIKELY(samples_may_have(pointer)) ? resize_sampled : below.resize;
    return is_drawn(size, options.sample) ? record(next(pointer, size), size) : next(pointer, size);
}

static void release(void *pointer, const char *call)
{
    if (UNLIKELY(samples_may_have(pointer))) {
        samples_take(pointer);
        unwind_module_gone(pointer);
    }
    below.release(pointer, call);
}

static bool start(struct calls *calls)
{
    if (options.sample == 0 || sites_for_dump() == NULL)
        return false;
    candidate_stake = sample_stake(SMALL_MAX - TAG_BYTES, options.sample);
    candidate_odds = run_odds_of(candidate_stake, options.sample);
    seeds = system_random(SAMPLE_PURPOSE);
    upkeep_ration = ration;
    below = *calls;
    calls->allocate = allocate;
    calls->resize = resize;
    calls->release = release;
    return true;
}

static bool may_be_bypassed(void)
{
    return true;
}

static void after_fork(bool child)
{
    if (child) {
        seeds = chance_next(&(uint64_t){seeds + system_nanoseconds()});
        random_state = 0;
    }
}

const struct observer sampler_observer = {
    .start = start, .may_be_bypassed = may_be_bypassed, .after_fork = after_fork};
