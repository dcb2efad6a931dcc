#include "cache/large.h"

#include "arena/page_return.h"
#include "cache/budget.h"
#include "cache/held.h"
#include "cache/lease.h"
#include "cache/spill.h"
#include "cache/surplus.h"

#include <sys/single_threaded.h>

#define BATCH_BYTES (64 * KIB)
#define DEPOT_TRIES 3
/* A block from so many classes above will do, which lets far fewer blocks serve varying sizes. */
#define CLASSES_ABOVE 3
/* While the budget is short, every so many overflows push out a class other than their own. */
#define EVICTION_PERIOD 16
#define SAME_MISSES_MOST 8
#define BULKY_BOUND (512 * KIB)
#define HOARD_SHARE 4
/* A class's widest size goes up in steps, as each step makes its older blocks too short. */
#define WIDEST_SHIFT (STEP_SHIFT + 3)

static void overflow(struct cache *cache, enum family family, size_t large, size_t bytes,
                     const char *call)
{
    struct batch batch = {0};
    stack_unload(cache, &cache->stacks[family][large], &batch, bytes, call);
    spill_batch(cache, class_number(family, large_class_size(large)), batch, call);
}

/* A stack that is empty gets one block of its spare, so that the rest go on ageing. */
static struct cached **restocked(struct cache *cache, enum family family, size_t large)
{
    struct cached **const stack = &cache->stacks[family][large];
    struct cached **const spare = &cache->spare_stacks[family][large];
    if (*stack == NULL && *spare != NULL) {
        struct batch batch = {0};
        stack_unload(cache, spare, &batch, 1, "malloc");
        *stack = batch.head;
        cache_charge(cache, batch.bytes, 0);
    }
    return stack;
}

static void *from_stacks(struct cache *cache, size_t size, size_t alignment)
{
    const enum family family = family_for(alignment);
    const size_t own = large_class(size);
    struct cached **const stack = restocked(cache, family, own);
    if (*stack != NULL) {
        const bool is_short = cached_checked_size(*stack, "malloc") < size;
        cache->is_mixed[family][own] |= is_short;
        /* A block that does not suit would be in the way of every such request. */
        if (is_short || ((uintptr_t)*stack & (alignment - 1)))
            spill_stack(cache, stack, 1, "malloc");
    }
    void *payload = NULL;
    for (size_t large = own;
         payload == NULL && large <= own + CLASSES_ABOVE && large < LARGE_CLASSES; large++)
        payload = stack_pop(cache, restocked(cache, family, large), size, alignment);
    return payload;
}

static void *from_depot(struct cache *cache, size_t size, size_t alignment)
{
    const enum family family = family_for(alignment);
    void *payload = NULL;
    for (size_t tries = 0; payload == NULL && tries < DEPOT_TRIES; tries++) {
        if (surplus_take(cache, family, size) == 0)
            break;
        payload = from_stacks(cache, size, alignment);
    }
    if (!budget_cover(cache, 0) && *stack_for(cache, family, size) != NULL)
        overflow(cache, family, large_class(size), SIZE_MAX, "malloc");
    return payload;
}

static void *from_lease(struct cache *cache, size_t size, size_t alignment)
{
    if (size > LEASED_MOST || alignment > SMALL_STRIDE_MOST)
        return NULL;
    void *const payload = lease_cut(cache, size, alignment, 1).head;
    if (payload != NULL)
        block_set_state(block_of(payload), TAG_USED);
    return payload;
}

static void note_miss(struct cache *cache, enum family family, size_t size)
{
    uint32_t *const widest = &cache->widest[family][large_class(size)];
    const size_t step = (size_t)1 << (highest_bit(size - 1) - WIDEST_SHIFT);
    *widest = (uint32_t)larger(*widest, align_up(size, step));
    /* A heap that grows by one size should not pay for another that was asked for long ago. */
    cache->same_misses = size == cache->last_miss ? cache->same_misses + 1 : 0;
    cache->last_miss = size;
    if (cache->same_misses >= SAME_MISSES_MOST)
        cache->is_mixed[family][large_class(size)] = false;
}

static size_t size_to_fetch(const struct cache *cache, enum family family, size_t size)
{
    const size_t own = large_class(size);
    if (own + 1 == LARGE_CLASSES)
        return size;
    /* With few sizes, most holes are taken whole. */
    if (size / BLOCK_UNIT >= cache->units_bound)
        return large_class_size(own);
    /* The next block may be another thread's, and its tag should not share a cache line with the
     * last bytes that this one uses. */
    const size_t padding = !__libc_single_threaded && size > LEASED_MOST ? STRIDE_MOST : 0;
    return smaller((cache->is_mixed[family][own] ? cache->widest[family][own] : size) + padding,
                   large_class_size(own));
}

void *large_allocate(struct cache *cache, size_t size, size_t alignment, size_t zeroed)
{
    const enum family family = family_for(alignment);
    void *payload = from_stacks(cache, size, alignment);
    if (payload == NULL) {
        note_miss(cache, family, size);
        payload = from_depot(cache, size, alignment);
    }
    if (payload == NULL) {
        size = size_to_fetch(cache, family, size);
        held_note_fetch(cache, size);
        budget_trim(cache);
        payload = from_lease(cache, size, alignment);
    }
    if (payload == NULL)
        return lease_block(cache, (struct request){size, alignment, zeroed, 0});
    uncached_clear(payload, zeroed);
    return payload;
}

static void evict_another(struct cache *cache, struct cached *const *own)
{
    for (size_t step = 0; step < FAMILIES * LARGE_CLASSES; step++) {
        const size_t at = (cache->overflows / EVICTION_PERIOD + step) % (FAMILIES * LARGE_CLASSES);
        const enum family family = (enum family)(at / LARGE_CLASSES);
        struct cached **const spare = &cache->spare_stacks[family][at % LARGE_CLASSES];
        struct cached **const stack = &cache->stacks[family][at % LARGE_CLASSES];
        if (*spare != NULL) {
            spill_stack(cache, spare, SIZE_MAX, "free");
            return;
        }
        if (*stack != NULL && stack != own) {
            spill_stack(cache, stack, SIZE_MAX, "free");
            return;
        }
    }
}

/* Bulky blocks of varying sizes, once they fill the budget and much of the heap, crowd out the idle
 * pages, which serve any size. So the thread keeps none until the next round. */
static bool is_hoarding(const struct cache *cache, enum family family, size_t size)
{
    const bool budget_refused = cache->charged + size <= cache->earned;
    return size > BULKY_BOUND && cache->is_mixed[family][large_class(size)] && budget_refused &&
           cache_large_bytes(cache) > page_return_live_bytes() / HOARD_SHARE;
}

bool large_free(struct cache *cache, enum family family, struct block *block, const char *call)
{
    const size_t size = block_size(block);
    if (!class_is_warm(family, size) || size / BLOCK_UNIT >= cache->units_bound)
        return false;
    struct cached **const stack = stack_for(cache, family, size);
    if (cache->is_shedding) {
        stack_push(cache, family, block_payload(block), size);
        spill_stack(cache, stack, SIZE_MAX, call);
        return true;
    }
    /* A thread that only frees would keep blocks from those that need them. */
    const bool is_wanted = cache_large_bytes(cache) + size <= cache->missed + surplus_most(size);
    const bool fits =
        cache->charged + size <= cache->grant || (is_wanted && budget_cover(cache, size));
    if (!fits && is_wanted && is_hoarding(cache, family, size)) {
        cache->units_bound = BULKY_BOUND / BLOCK_UNIT + 1;
        spill_cache(cache, SPILL_GRANT);
        return false;
    }
    if (!fits && is_wanted && cache->overflows % EVICTION_PERIOD == 0)
        evict_another(cache, stack);
    stack_push(cache, family, block_payload(block), size);
    if (!fits && is_wanted)
        overflow(cache, family, large_class(size), BATCH_BYTES, call);
    else if (!fits)
        surplus_hand_on(cache, size, call);
    return true;
}
