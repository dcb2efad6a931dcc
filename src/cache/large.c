#include "cache/large.h"

#include "cache/budget.h"
#include "cache/depot.h"
#include "cache/lease.h"
#include "cache/spill.h"
#include "cache/supply.h"

#include <sys/single_threaded.h>

#define BATCH_BYTES (64 * KIB)
/* A block from so many classes above will do, which lets far fewer blocks serve varying sizes. */
#define CLASSES_ABOVE 3
/* While the budget is short, every so many overflows push out a class other than their own. */
#define EVICTION_PERIOD 16

static size_t number_of(const struct cache *cache, enum family family, struct cached *const *stack)
{
    return class_number(family, large_class_size((size_t)(stack - cache->stacks[family])));
}

static void overflow(struct cache *cache, enum family family, struct cached **stack, size_t bytes,
                     const char *call)
{
    spill_batch(cache, number_of(cache, family, stack), stack_unload(cache, stack, bytes, call),
                call);
}

/* From the stack, or else from a batch that the depot has for it. */
static void *take(struct cache *cache, struct cached **stack, size_t size, size_t alignment)
{
    const enum family family = family_for(alignment);
    if (*stack == NULL) {
        const struct batch batch = depot_take(number_of(cache, family, stack), cache->marker.name);
        *stack = batch.head;
        cache_charge(cache, batch.bytes, 0);
    }
    if (*stack == NULL)
        return NULL;
    const bool is_short = cached_checked_size(*stack, "malloc") < size;
    cache->rounds[family][large_class(size)] |= is_short;
    /* A block that does not suit would be in the way of every such request. */
    if (is_short || ((uintptr_t)*stack & (alignment - 1)))
        spill_for_good(cache, stack_unload(cache, stack, 1, "malloc"), "malloc");
    void *const payload = stack_pop(cache, stack, size, alignment);
    if (*stack != NULL && !budget_cover(cache, 0))
        overflow(cache, family, stack, SIZE_MAX, "malloc");
    return payload;
}

static void *from_lease(struct cache *cache, size_t size, size_t alignment)
{
    if (size > LEASED_MOST || alignment > STRIDE_MOST)
        return NULL;
    void *const payload = lease_cut(cache, size, alignment, 1).head;
    if (payload != NULL)
        block_set_state(block_of(payload), TAG_USED);
    return payload;
}

/* The next block may be another thread's, and its tag should not share a cache line with the last
 * bytes that this one uses. */
static size_t size_to_fetch(size_t size, bool rounds)
{
    const size_t own = large_class(size);
    if (own + 1 == LARGE_CLASSES)
        return size;
    const bool pads = !__libc_single_threaded && size > LEASED_MOST;
    return rounds ? large_class_size(own)
                  : smaller(size + (pads ? STRIDE_MOST : 0), large_class_size(own));
}

void *large_allocate(struct cache *cache, size_t size, size_t alignment, size_t zeroed)
{
    const enum family family = family_for(alignment);
    const size_t own = large_class(size);
    void *payload = take(cache, &cache->stacks[family][own], size, alignment);
    for (size_t above = own + 1;
         payload == NULL && above <= own + CLASSES_ABOVE && above < LARGE_CLASSES; above++)
        payload = stack_pop(cache, &cache->stacks[family][above], size, alignment);
    if (payload == NULL) {
        size = size_to_fetch(size, cache->rounds[family][own]);
        cache->missed += size;
        payload = from_lease(cache, size, alignment);
    }
    if (payload == NULL)
        return supply_block(cache, (struct request){size, alignment, zeroed, 0, true});
    uncached_clear(payload, zeroed);
    return payload;
}

static void evict_another(struct cache *cache, struct cached *const *own)
{
    for (size_t step = 0; step < FAMILIES * LARGE_CLASSES; step++) {
        const size_t at = (cache->overflows / EVICTION_PERIOD + step) % (FAMILIES * LARGE_CLASSES);
        struct cached **const stack = &cache->stacks[at / LARGE_CLASSES][at % LARGE_CLASSES];
        if (*stack != NULL && stack != own) {
            overflow(cache, (enum family)(at / LARGE_CLASSES), stack, SIZE_MAX, "free");
            return;
        }
    }
}

bool large_free(struct cache *cache, enum family family, struct block *block, const char *call)
{
    const size_t size = block_size(block);
    if (!class_is_warm(family, size))
        return false;
    struct cached **const stack = stack_for(cache, family, size);
    if (cache->is_shedding) {
        stack_push(cache, family, block_payload(block), size);
        spill_for_good(cache, stack_unload(cache, stack, SIZE_MAX, call), call);
        return true;
    }
    /* A thread that only frees would keep blocks from those that need them. */
    const bool is_wanted = cache_large_bytes(cache) + size <= cache->missed + 4 * BATCH_BYTES;
    const bool fits =
        cache->charged + size <= cache->grant || (is_wanted && budget_cover(cache, size));
    if (!fits && is_wanted && cache->overflows % EVICTION_PERIOD == 0)
        evict_another(cache, stack);
    stack_push(cache, family, block_payload(block), size);
    if (!fits)
        overflow(cache, family, stack, BATCH_BYTES, call);
    return true;
}
