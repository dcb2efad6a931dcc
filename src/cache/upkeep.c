#include "cache/upkeep.h"

#include "arena/arena_lock.h"
#include "arena/discard.h"
#include "arena/page_return.h"
#include "cache/budget.h"
#include "cache/held.h"
#include "cache/spill.h"
#include "cache/stranded.h"
#include "cache/supply.h"
#include "cache/threads.h"
#include "os/system.h"
#include "pages/trust.h"

#include <sys/single_threaded.h>

/* Once in a round, every cache is emptied: what a program still uses soon comes back, and the rest
 * can then age as idle pages. */
#define ROUND SECOND_NANOSECONDS
/* Up to this, threads keep the bins that they are using. */
#define STRANDED_MOST (4 * MIB)
/* While the budget is short, sleepers are looked for this often. */
#define SURVEY_PERIOD (SECOND_NANOSECONDS / 50)
/* Emptying other threads' caches on request means waiting for them, which less does not repay. */
#define WORTH_A_WAIT (256 * KIB)
/* The fuel doubles while it lasts less than this, so that a slow program has its ticks too. */
#define FUEL_TIME (SECOND_NANOSECONDS / 50)
#define FUEL_LEAST 8
#define FUEL_MOST 512
/* A program that has freed much may turn slow at any moment, and must still get its tick. */
#define FUEL_WHILE_MUCH_IS_FREE 64
#define MUCH_FREE (8 * MIB)

uint32_t (*upkeep_ration)(const struct cache *cache, uint32_t fuel);

static uint64_t next_round;
static uint64_t next_survey;
static uint64_t round_count;
static bool is_aging;

static __thread uint64_t last_tick;
static __thread uint32_t last_fuel;

/* True for one of the threads that find the time has come. */
/* NOLINTNEXTLINE(readability-non-const-parameter): the exchange writes it */
static bool claim(uint64_t *next, uint64_t now, uint64_t period)
{
    uint64_t due = __atomic_load_n(next, __ATOMIC_RELAXED);
    return now >= due &&
           __atomic_compare_exchange_n(next, &due, now + period, false, __ATOMIC_RELAXED,
                                       __ATOMIC_RELAXED) &&
           due != 0;
}

/* Holes go to any thread, so each emptying mixes the threads' blocks a little more. */
static bool round_spares_used(void)
{
    return !__libc_single_threaded && stranded_bytes() <= STRANDED_MOST;
}

static void spill_depot_and_pending(struct cache *cache, bool if_unused)
{
    if (cache != NULL)
        spill_shared(&cache->marker, if_unused);
    else if (options.cache)
        spill_without_cache();
}

static void age_pages(uint64_t now)
{
    if (!arena_lock())
        return;
    WRITE_SHARED(is_aging, arena.base != NULL && page_return_age(now));
    arena_unlock_checked("malloc", NULL);
}

static void tend(struct cache *cache)
{
    const uint64_t round = READ_SHARED(round_count);
    const bool has_too_much = budget_is_exceeded(cache);
    if (cache->round != round || has_too_much) {
        spill_cache(cache, !has_too_much && round_spares_used() ? SPILL_IF_UNUSED : SPILL_GRANT);
        cache->marker.has_marked = cache->is_cycling = false;
        cache->units_bound = CACHED_BOUND / BLOCK_UNIT;
    }
    cache->round = round;
    cache->frugal_misses = 0;
    supply_review(cache);
    held_tick(cache);
    /* A thread that makes a few calls and sleeps is not worth a large cache. */
    if (last_fuel >= FUEL_MOST / 2)
        cache->earned = smaller(cache->earned * 2, BLOCK_MAX);
}

static bool much_is_free(void)
{
    return READ_SHARED(pages.idle_bytes) + pending_bytes() > MUCH_FREE + ledger_plain_level() / 8;
}

/* A sweep in the middle of a mass free would cut its long runs into single blocks. So a round waits
 * for the end of one, but only as long again as rounds are apart. */
static bool round_waits(struct cache *cache, uint64_t now)
{
    static uint64_t last_seen;
    if (cache != NULL && spill_is_mass_free(cache) &&
        cache->marker.streak != cache->streak_at_tick) {
        cache->streak_at_tick = cache->marker.streak;
        if (READ_SHARED(last_seen) != now)
            WRITE_SHARED(last_seen, now);
    }
    return now < READ_SHARED(last_seen) + FUEL_TIME && now < READ_SHARED(next_round) + ROUND;
}

uint32_t upkeep_tick(struct cache *cache)
{
    const uint64_t now = system_coarse_nanoseconds();
    const bool is_round = !round_waits(cache, now) && claim(&next_round, now, ROUND);
    if (is_round)
        WRITE_SHARED(round_count, READ_SHARED(round_count) + 1);
    if (cache != NULL)
        tend(cache);
    if (is_round || (budget_is_short(false) && claim(&next_survey, now, SURVEY_PERIOD))) {
        budget_is_short(true);
        threads_survey();
    }
    if (is_round) {
        trust_lapse();
        spill_depot_and_pending(cache, round_spares_used());
    }
    if (is_round || READ_SHARED(is_aging))
        age_pages(now);
    page_return_mind_ceiling();

    const bool is_quick = last_tick == 0 || now - last_tick < FUEL_TIME;
    last_fuel = is_quick ? (uint32_t)clamp((size_t)last_fuel * 2, FUEL_LEAST, FUEL_MOST)
                         : (uint32_t)larger(last_fuel / 8, FUEL_LEAST);
    last_tick = now;
    const uint32_t fuel = READ_SHARED(is_aging) ? FUEL_LEAST
                          : much_is_free() ? (uint32_t)smaller(last_fuel, FUEL_WHILE_MUCH_IS_FREE)
                                           : last_fuel;
    return upkeep_ration != NULL ? upkeep_ration(cache, fuel) : fuel;
}

void upkeep_reclaim(struct cache *cache)
{
    static uint64_t next_wait = 1;
    if (threads_survey() >= WORTH_A_WAIT &&
        claim(&next_wait, system_coarse_nanoseconds(), SURVEY_PERIOD)) {
        lock_nap();
        threads_survey();
    }
    trust_lapse();
    if (cache != NULL)
        spill_cache(cache, SPILL_GRANT | SPILL_UNSWEPT);
    spill_depot_and_pending(cache, false);
    if (arena_lock()) {
        discard_wait();
        arena_unlock();
    }
}
