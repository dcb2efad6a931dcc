#include "cache/threads.h"

#include "arena/arena_lock.h"
#include "arena/host.h"
#include "cache/depot.h"
#include "options/options.h"
#include "os/memory.h"
#include "os/system.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A thread that makes no more calls than this never needs a cache. That includes one whose only
 * calls are glibc's frees after the last key destructor, when nothing could take a cache back. */
#define CALLS_WITHOUT_CACHE 16
#define CALLS_NEVER UINT8_MAX
#define FIRST_CENSUS 16
/* The owner of a cache whose thread did not come along through a fork. It may have been half-way
 * through a change, so its blocks stay where they are. */
#define THREAD_LOST (-1)
#define SEAL_PURPOSE 2

static struct cache no_cache;
__thread struct cache *cache_in_use = &no_cache;
__thread struct cache *thread_cache;
static __thread uint8_t early_calls;

static bool fast_path_allowed;
static bool have_key;
static pthread_key_t exit_key;

/* Under the arena lock. Caches lie outside the arena, and are used again but never unmapped. */
static struct cache *all_caches;
static struct cache *vacant_caches;
static size_t cache_count;
static size_t census_count = FIRST_CENSUS;
static pid_t census_process;

static void vacate(struct cache *cache)
{
    cache_empty(cache);
    memset(cache->bins, 0, sizeof cache->bins);
    cache->thread = 0;
    cache->next_vacant = vacant_caches;
    vacant_caches = cache;
}

static void on_thread_exit(void *cache)
{
    early_calls = CALLS_NEVER;
    cache_in_use = &no_cache;
    thread_cache = NULL;
    if (!arena_lock())
        return;
    vacate(cache);
    arena_unlock_checked("pthread_exit", NULL);
}

static bool reclaim(struct heap *heap, size_t size)
{
    const size_t before = heap->hole_bytes;
    if (thread_cache != NULL)
        cache_merge_idle(thread_cache, size);
    /* Merging batches that are in steady use would only have them cut again, and would keep the
     * arena too tight for that ever to stop. So they may cost it one small step of growth. */
    depot_merge(size <= HEAP_GROWTH);
    return heap->hole_bytes != before;
}

static bool give_up_own_cache(void)
{
    return thread_cache != NULL && cache_give_up(thread_cache);
}

void threads_start(bool fast)
{
    host_reclaimer = (struct reclaimer){reclaim, give_up_own_cache};
    fast_path_allowed = fast;
    seal_key = system_random(SEAL_PURPOSE);
    /* Early, because setting one of the first 32 keys does not allocate. */
    have_key = options.cache && pthread_key_create(&exit_key, on_thread_exit) == 0;
}

/* A thread that got its cache in the last round of key destructors is never heard from again.
 * Looking for those each time the number of caches doubles costs a constant for each thread. */
static void take_census(void)
{
    if (census_process != getpid())
        return;
    const int saved = errno;
    size_t living = 0;
    for (struct cache *cache = all_caches; cache != NULL; cache = cache->next) {
        if (cache->thread > 0 && syscall(SYS_tgkill, census_process, cache->thread, 0) != 0 &&
            errno == ESRCH)
            vacate(cache);
        else
            living++;
    }
    errno = saved;
    census_count = living * 2 > cache_count ? living * 2 : cache_count;
}

static struct cache *find_cache(void)
{
    if (vacant_caches == NULL && cache_count >= census_count)
        take_census();
    struct cache *cache = vacant_caches;
    if (cache != NULL) {
        vacant_caches = cache->next_vacant;
    } else if ((cache = memory_map(sizeof *cache)) != NULL) {
        if (cache_count++ == 0)
            census_process = getpid();
        cache->small_bound = SMALL_CLASSES + 1;
        cache->next = all_caches;
        all_caches = cache;
    }
    return cache;
}

struct cache *threads_adopt_cache(void)
{
    if (early_calls == CALLS_NEVER || ++early_calls <= CALLS_WITHOUT_CACHE)
        return NULL;
    early_calls = 0;
    if (!arena_lock())
        return NULL;
    struct cache *const cache = find_cache();
    if (cache != NULL)
        cache->thread = gettid();
    arena_unlock_checked("malloc", NULL);
    if (cache == NULL)
        return NULL;

    thread_cache = cache;
    if (fast_path_allowed)
        cache_in_use = cache;
    if (have_key)
        pthread_setspecific(exit_key, cache);
    return cache;
}

static size_t cache_bytes(const struct cache *cache)
{
    size_t bytes = 0;
    for (size_t size_class = FIRST_CLASS; size_class < CLASS_COUNT; size_class++) {
        const uint32_t capacity = READ_SHARED(cache->bins[size_class].capacity);
        const uint32_t room = READ_SHARED(cache->bins[size_class].room);
        const size_t spare = READ_SHARED(cache->spares[size_class].count);
        bytes += (spare + (capacity > room ? capacity - room : 0)) * class_size(size_class);
    }
    return bytes;
}

size_t threads_cached_bytes(void)
{
    size_t bytes = depot_bytes();
    for (const struct cache *cache = all_caches; cache != NULL; cache = cache->next)
        bytes += cache->thread != 0 ? cache_bytes(cache) : 0;
    return bytes;
}

void threads_after_fork(void)
{
    census_process = getpid();
    for (struct cache *cache = all_caches; cache != NULL; cache = cache->next) {
        if (cache->thread != 0)
            cache->thread = cache == thread_cache ? census_process : THREAD_LOST;
    }
}
