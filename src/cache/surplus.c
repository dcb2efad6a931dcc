#include "cache/surplus.h"

#include "cache/budget.h"
#include "cache/held.h"
#include "cache/spill.h"

#define SURPLUS_BLOCKS 4
#define SURPLUS_LEAST (256 * KIB)
#define SURPLUS_MOST MIB

/* No block has this class, so the depot keeps batches of mixed large classes under its number. */
static size_t mixed_number(enum family family)
{
    return class_number(family, 0);
}

size_t surplus_most(size_t size)
{
    return clamp(SURPLUS_BLOCKS * size, SURPLUS_LEAST, SURPLUS_MOST);
}

void surplus_hand_on(struct cache *cache, size_t size, const char *call)
{
    const size_t bytes = surplus_most(size);
    for (enum family family = 0; family < FAMILIES; family++) {
        struct batch batch = {0};
        for (size_t step = 0;
             step < LARGE_CLASSES && batch.bytes < bytes && cache_large_bytes(cache) > 0; step++) {
            const size_t large = (large_class(size) + step) % LARGE_CLASSES;
            if (cache->spare_stacks[family][large] != NULL)
                stack_unload(cache, &cache->spare_stacks[family][large], &batch, bytes, call);
            if (cache->stacks[family][large] != NULL)
                stack_unload(cache, &cache->stacks[family][large], &batch, bytes, call);
        }
        if (batch.head != NULL)
            spill_batch(cache, mixed_number(family), batch, call);
    }
}

/* Classes that the thread has never missed are another's, and go back to the depot sorted. */
static void unpack(struct cache *cache, enum family family, struct batch batch)
{
    bool has_foreign = false;
    for (struct cached *cached = batch.head, *next = NULL; cached != NULL; cached = next) {
        const size_t size = cached_checked_size(cached, "malloc");
        next = cached->next;
        stack_push(cache, family, cached, size);
        has_foreign |= cache->widest[family][large_class(size)] == 0;
    }
    held_note_fetch(cache, batch.bytes);
    for (size_t large = 0; has_foreign && large < LARGE_CLASSES; large++) {
        if (cache->stacks[family][large] != NULL && cache->widest[family][large] == 0)
            spill_to_others(cache, family, large);
    }
}

size_t surplus_take(struct cache *cache, enum family family, size_t size)
{
    struct batch batch = depot_take(class_number(family, size), cache->marker.name);
    if (batch.head == NULL && depot_bytes() > 0 && budget_cover(cache, 0))
        batch = depot_take(mixed_number(family), cache->marker.name);
    if (batch.head != NULL)
        unpack(cache, family, batch);
    return batch.bytes;
}
