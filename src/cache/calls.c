/* Decides, for each call, between the thread's cache and the arena. */
#include "cache/calls.h"

#include "arena/arena_lock.h"
#include "arena/bridge.h"
#include "arena/enlarge.h"
#include "arena/ledger.h"
#include "arena/misuse.h"
#include "arena/page_return.h"
#include "cache/held.h"
#include "cache/large.h"
#include "cache/small.h"
#include "cache/spill.h"
#include "cache/supply.h"
#include "cache/threads.h"
#include "cache/upkeep.h"
#include "options/options.h"
#include "os/memory.h"
#include "pages/mapping.h"

#include <string.h>

/* A block changes its size by way of the cache if no more than this has to be copied. A larger one
 * moving by steps would leave a trail of cached blocks that nobody asks for. */
#define STEPPING_COPY_MOST (32 * KIB)
#define LEAPING_COPY_MOST (128 * KIB)

/* For the calls of a thread that has no cache. */
static __thread uint32_t bare_fuel;

struct cache *calls_enter(void)
{
    /* Blocks that left a cache now could never reach the holes. */
    if (UNLIKELY(arena_is_interrupted()))
        return NULL;
    struct cache *cache = thread_cache;
    if (UNLIKELY(cache == NULL) && (!options.cache || (cache = threads_adopt_cache()) == NULL)) {
        bare_fuel = bare_fuel > 0 ? bare_fuel - 1 : upkeep_tick(NULL);
        return NULL;
    }
    const uint32_t fuel = threads_enter(cache);
    if (UNLIKELY(fuel == FUEL_BUSY))
        return NULL;
    cache->fuel_left = LIKELY(fuel > FUEL_EMPTY) ? fuel - 1 : upkeep_tick(cache);
    return cache;
}

void calls_leave(struct cache *cache)
{
    if (cache != NULL)
        cache_end(cache, cache->fuel_left);
}

static void *allocate_through(struct cache *cache, struct request request)
{
    if (cache == NULL)
        return options.cache && thread_cache == NULL && !arena_is_interrupted()
                   ? supply_without_cache(request)
                   : uncached_allocate(&request);
    if (UNLIKELY(spill_is_mass_free(cache)))
        supply_after_mass_free(cache);
    cache->marker.streak = 0;
    cache->overflows_in_a_row = 0;
    cache->is_shedding = false;
    const enum family family = family_for(request.alignment);
    const size_t size = strided_size(request.size, request.alignment, cache->fills_gaps);
    if (size >= CACHED_BOUND || !class_count_request(family, size))
        return supply_block(cache, request);
    void *const payload = size <= SMALL_MAX
                              ? small_allocate(cache, size, request.alignment)
                              : large_allocate(cache, size, request.alignment, request.zeroed);
    if (UNLIKELY(payload == NULL))
        return NULL;
    if (family == FAMILY_ALIGNED)
        block_set_state(block_of(payload), TAG_ALIGNED);
    return size <= SMALL_MAX && request.zeroed > 0 ? memset(payload, 0, request.zeroed) : payload;
}

/* The two last resorts before a request for a block of `size` fails: a few cached blocks can keep
 * large holes apart, and the arena may be short of address space that it could get. */
static __attribute__((cold)) bool make_room(struct cache *cache, size_t size, unsigned attempt)
{
    if (size > BLOCK_MAX || attempt > 2 || arena_is_interrupted() || mapping_is_absurd(size))
        return false;
    if (attempt > 0)
        return bridge_make_room(size);
    upkeep_reclaim(cache);
    return true;
}

static __attribute__((cold)) void *allocate_again(struct cache *cache,
                                                  const struct request *request)
{
    void *payload = NULL;
    const size_t room = request->size + smaller(request->alignment, BLOCK_MAX) + BLOCK_UNIT;
    for (unsigned attempt = 0; payload == NULL && make_room(cache, room, attempt); attempt++)
        payload = uncached_allocate(request);
    return payload;
}

static NEVER_INLINE void *allocate_slowly(size_t size, size_t alignment, bool zeroed)
{
    void *payload = NULL;
    /* Under an observer the fast paths have not had their try. */
    if (thread_cache != cache_in_use && thread_cache != NULL &&
        (payload = cache_try_any(thread_cache, size, alignment)) != NULL) {
        if (zeroed)
            uncached_clear(payload, size);
        return payload;
    }
    const struct request request = {block_size_for(size), alignment, zeroed ? size : 0, SIZE_MAX};
    struct cache *const cache = calls_enter();
    payload = allocate_through(cache, request);
    if (UNLIKELY(payload == NULL))
        payload = allocate_again(cache, &request);
    calls_leave(cache);
    return payload;
}

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    void *payload = NULL;
    if (!options.cache && bare_fuel > 0) {
        bare_fuel--;
        payload = size < SPARSE_LEAST / 2 && alignment == BLOCK_UNIT
                      ? uncached_allocate_small(block_size_for(size), zeroed ? size : 0)
                      : uncached_allocate(&(struct request){block_size_for(size), alignment,
                                                            zeroed ? size : 0, SIZE_MAX});
    }
    return LIKELY(payload != NULL) ? payload : allocate_slowly(size, alignment, zeroed);
}

static bool keep(struct cache *cache, struct block *block, const char *call)
{
    const size_t size = block_size(block);
    const enum family family = block_state(block) == TAG_ALIGNED ? FAMILY_ALIGNED : FAMILY_PLAIN;
    const size_t grant = cache->grant;
    const bool kept = size <= SMALL_MAX
                          ? small_free(cache, family, block, call)
                          : size < CACHED_BOUND && large_free(cache, family, block, call);
    if (cache->grant > grant)
        page_return_mind_ceiling();
    return kept;
}

static void leave_after_free(struct cache *cache)
{
    if (cache != NULL)
        held_review(cache);
    calls_leave(cache);
}

static NEVER_INLINE void release_slowly(void *pointer, const char *call)
{
    if (thread_cache != cache_in_use && thread_cache != NULL &&
        heap_contains(&arena, block_of(pointer)) && cache_try_free_any(thread_cache, pointer))
        return;
    struct block *const block = checked_block(pointer, call);
    struct cache *const cache = calls_enter();
    if (cache == NULL || !keep(cache, block, call))
        uncached_free(block, call);
    leave_after_free(cache);
}

static void release(void *pointer, const char *call)
{
    if (options.cache || bare_fuel == 0) {
        release_slowly(pointer, call);
        return;
    }
    bare_fuel--;
    uncached_free(checked_block(pointer, call), call);
}

static NEVER_INLINE void *enlarge(struct block *block, size_t size)
{
    struct cache *const cache = calls_enter();
    struct block *result =
        cache != NULL ? supply_enlarged(cache, block, size) : enlarge_block(block, size, SIZE_MAX);
    for (unsigned attempt = 0;
         result == NULL && make_room(cache, size + 2 * memory_page_size(), attempt); attempt++)
        result = enlarge_block(block, size, SIZE_MAX);
    calls_leave(cache);
    return result != NULL ? block_payload(result) : NULL;
}

/* Once the caches have begun, a block keeps its size while little of it would be spare. */
static bool serves(const struct block *block, size_t size)
{
    const size_t present = block_size(block);
    return tag_serves(block_tag(block), size) ||
           (size < present && present - size <= smaller(present / 2, HEADROOM_MOST) &&
            ledger_is_loose());
}

/* NULL if the arena had better do it. */
static void *move_by_cache(const struct block *block, size_t size)
{
    const size_t present = block_size(block);
    const size_t common = smaller(size, present);
    const bool leaps = larger(size, present) > 2 * common;
    if (common > (leaps ? LEAPING_COPY_MOST : STEPPING_COPY_MOST) || size >= CACHED_BOUND ||
        thread_cache == NULL || !class_count_request(FAMILY_PLAIN, size))
        return NULL;
    const size_t request = (size < present ? size : size_with_headroom(present, size)) - TAG_BYTES;
    void *moved = cache_try_any(cache_in_use, request, BLOCK_UNIT);
    if (moved == NULL && (moved = allocate(request, BLOCK_UNIT, false)) == NULL)
        return NULL;
    return memcpy(moved, block_payload(block), common - TAG_BYTES);
}

static void *resize(void *pointer, size_t request)
{
    struct block *const block = checked_block(pointer, "realloc");
    const size_t size = block_size_for(request);
    if (serves(block, size))
        return pointer;
    void *moved = move_by_cache(block, size);
    if (moved == NULL && size < block_size(block)) {
        struct cache *const cache = calls_enter();
        uncached_shrink(block, size);
        leave_after_free(cache);
        return pointer;
    }
    if (moved == NULL)
        moved = enlarge(block, size);
    if (moved != NULL && moved != pointer && !cache_try_free_any(cache_in_use, pointer))
        release(pointer, "realloc");
    return moved;
}

static size_t usable_size(void *pointer)
{
    return block_size(checked_block(pointer, "malloc_usable_size")) - TAG_BYTES;
}

const struct calls process_calls = {allocate, resize, release, usable_size};
