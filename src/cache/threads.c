#include "cache/threads.h"

#include "arena/arena_lock.h"
#include "arena/discard.h"
#include "arena/page_return.h"
#include "cache/budget.h"
#include "cache/depot.h"
#include "cache/spill.h"
#include "options/glibc.h"
#include "os/memory.h"
#include "os/system.h"

#include <pthread.h>

/* A thread that makes no more calls than this never needs a cache. That includes one whose only
 * calls are glibc's frees after the last key destructor, when nothing could take a cache back. */
#define CALLS_WITHOUT_CACHE 16
#define CALLS_NEVER UINT8_MAX
#define EARNED_AT_FIRST (256 * KIB)
#define HINT_BITS 8
#define SEAL_PURPOSE 2
/* The fast paths have no fence between saying that they are busy and looking at the gate. So a
 * survey lets this much time pass between closing a gate and believing that its thread is not busy:
 * a store reaches other cores within microseconds, and at once if its thread is switched out. */
#define GRACE (SECOND_NANOSECONDS / 1000)

static struct cache no_cache;
__thread struct cache *cache_in_use = &no_cache;
__thread struct cache *cache_for_any = &no_cache;
__thread struct cache *thread_cache;
static __thread uint8_t early_calls;

static bool fast_path_allowed;
static bool have_key;
static pthread_key_t exit_key;

/* Changed under the arena lock. Caches lie outside the arena, and are never unmapped. */
static struct cache *all_caches;
static struct cache *vacant_caches;
static uint8_t last_name;
/* A thread that got its cache in the last round of key destructors is never heard from again. The
 * next thread that has its thread-local storage at the same address inherits the cache. */
static struct cache *by_owner[1 << HINT_BITS];

static bool surveying;

static bool change_gate(struct cache *cache, uint32_t from, uint32_t to)
{
    return __atomic_compare_exchange_n(&cache->gate, &from, to, false, __ATOMIC_ACQ_REL,
                                       __ATOMIC_RELAXED);
}

uint32_t threads_enter(struct cache *cache)
{
    const uint32_t fuel = READ_SHARED(cache->fuel);
    if (UNLIKELY(fuel == FUEL_BUSY))
        return FUEL_BUSY;
    WRITE_SHARED(cache->fuel, FUEL_BUSY);
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    if (LIKELY(READ_SHARED(cache->gate) == GATE_OPEN))
        return fuel;
    if (change_gate(cache, GATE_CLOSED, GATE_OPEN))
        return FUEL_EMPTY;
    cache_end(cache, fuel);
    return FUEL_BUSY;
}

static void on_thread_exit(void *unused)
{
    (void)unused;
    struct cache *const cache = thread_cache;
    early_calls = CALLS_NEVER;
    cache_in_use = cache_for_any = &no_cache;
    thread_cache = NULL;
    if (cache == NULL || READ_SHARED(cache->fuel) == FUEL_BUSY)
        return;
    if (threads_enter(cache) != FUEL_BUSY) {
        spill_cache(cache, SPILL_GRANT | SPILL_TO_DEPOT);
        cache_end(cache, FUEL_EMPTY);
    }
    if (!arena_lock())
        return;
    cache->owner = NULL;
    cache->next_vacant = vacant_caches;
    vacant_caches = cache;
    arena_unlock();
}

static size_t cached_bytes_at_most(void)
{
    return budget_granted() + depot_bytes() + pending_bytes();
}

void threads_start(bool fast)
{
    fast_path_allowed = fast;
    seal_key = system_random(SEAL_PURPOSE);
    page_return_set_threshold(glibc_trim_threshold());
    page_return_cached_bytes = cached_bytes_at_most;
    discard_when_quiet = pending_drop_marks;
    /* Early, because setting one of the first 32 keys does not allocate. */
    have_key = options.cache && pthread_key_create(&exit_key, on_thread_exit) == 0;
}

static struct cache *find_used_cache(struct cache *hint, const void *self)
{
    if (hint != NULL && hint->owner == self &&
        __atomic_load_n(&hint->fuel, __ATOMIC_ACQUIRE) != FUEL_BUSY)
        return hint;
    struct cache *const cache = vacant_caches;
    if (cache != NULL)
        vacant_caches = cache->next_vacant;
    return cache;
}

/* With the arena lock held, which it may let go of. */
static struct cache *make_cache(void)
{
    arena_unlock();
    struct cache *const cache = memory_map(sizeof *cache);
    if (cache != NULL) {
        cache->fuel = FUEL_EMPTY;
        cache->earned = EARNED_AT_FIRST;
        cache->units_bound = CACHED_BOUND / BLOCK_UNIT;
    }
    arena_lock();
    if (cache == NULL)
        return NULL;
    last_name = last_name % UINT8_MAX + 1;
    cache->marker.name = last_name;
    cache->next = all_caches;
    PUBLISH(all_caches, cache);
    return cache;
}

struct cache *threads_adopt_cache(void)
{
    if (early_calls == CALLS_NEVER || ++early_calls <= CALLS_WITHOUT_CACHE)
        return NULL;
    early_calls = 0;
    if (!arena_lock())
        return NULL;
    const void *const self = &early_calls;
    struct cache **const hint =
        &by_owner[(uintptr_t)self * UINT64_C(0x9e3779b97f4a7c15) >> (64 - HINT_BITS)];
    struct cache *cache = find_used_cache(*hint, self);
    if (cache == NULL)
        cache = make_cache();
    if (cache != NULL) {
        cache->owner = self;
        *hint = cache;
    }
    arena_unlock();
    if (cache == NULL)
        return NULL;

    thread_cache = cache;
    if (fast_path_allowed)
        cache_in_use = cache;
    if (options.sample == 0)
        cache_for_any = cache_in_use;
    if (have_key)
        pthread_setspecific(exit_key, cache);
    return cache;
}

static struct cache *first_cache(void)
{
    return __atomic_load_n(&all_caches, __ATOMIC_ACQUIRE);
}

size_t threads_survey(void)
{
    if (__libc_single_threaded || __atomic_exchange_n(&surveying, true, __ATOMIC_ACQUIRE))
        return 0;
    const uint64_t now = system_nanoseconds();
    size_t closed = 0;
    for (struct cache *cache = first_cache(); cache != NULL; cache = cache->next) {
        const size_t held = READ_SHARED(cache->charged) + READ_SHARED(cache->lease.fresh_bytes);
        if (cache == thread_cache || (READ_SHARED(cache->grant) == 0 && held == 0))
            continue;
        if (change_gate(cache, GATE_OPEN, GATE_CLOSED))
            cache->closed_at = system_nanoseconds();
        if (now < cache->closed_at + GRACE) {
            closed += 1 + held;
        } else if (__atomic_load_n(&cache->fuel, __ATOMIC_ACQUIRE) != FUEL_BUSY &&
                   change_gate(cache, GATE_CLOSED, GATE_TAKEN)) {
            spill_cache(cache, SPILL_GRANT);
            cache->lease.bytes_ever = 0;
            PUBLISH(cache->gate, GATE_CLOSED);
        }
    }
    PUBLISH(surveying, false);
    return closed;
}

size_t threads_cached_bytes(void)
{
    size_t bytes = depot_bytes() + pending_bytes();
    for (const struct cache *cache = first_cache(); cache != NULL; cache = cache->next)
        bytes += cache_bytes(cache);
    return bytes;
}

/* The other threads' caches are like those of sleepers, unless they were in the middle of a change.
 * Then their blocks stay where they are. */
void threads_after_fork(void)
{
    surveying = false;
    discard_after_fork();
    vacant_caches = NULL;
    for (struct cache *cache = all_caches; cache != NULL; cache = cache->next) {
        if (cache->gate == GATE_TAKEN || (cache != thread_cache && cache->fuel == FUEL_BUSY)) {
            cache->fuel = FUEL_BUSY;
            cache->grant = 0;
        } else if (cache->owner == NULL) {
            cache->next_vacant = vacant_caches;
            vacant_caches = cache;
        }
    }
    budget_after_fork(all_caches);
    if (thread_cache != NULL && thread_cache->gate == GATE_TAKEN) {
        thread_cache = NULL;
        cache_in_use = cache_for_any = &no_cache;
    }
}
