#include "cache/spill.h"

#include "arena/misuse.h"
#include "arena/page_return.h"
#include "arena/uncached.h"
#include "cache/budget.h"
#include "cache/depot.h"
#include "cache/stranded.h"

/* A block of this size is a long run already. */
#define PENDING_BOUND (64 * KIB)
/* While much is free, one batch in so many passes the depot by, for the sake of its probe. */
#define PROBED_SHARE 4

void stack_unload(struct cache *cache, struct cached **stack, struct batch *batch, size_t bytes,
                  const char *call)
{
    struct cached *const first = *stack;
    struct cached *last = NULL;
    const size_t before = batch->bytes;
    for (; *stack != NULL && batch->bytes < bytes; *stack = last->next) {
        last = *stack;
        batch->bytes += cached_checked_size(last, call);
    }
    if (last == NULL)
        return;
    cached_link(last, batch->head);
    batch->head = first;
    cache_charge(cache, 0, batch->bytes - before);
}

static void send_back(struct marker *marker, struct batch batch, const char *call)
{
    while (batch.head != NULL && cached_checked_size(batch.head, call) >= PENDING_BOUND) {
        const struct span run = block_span(block_of(batch.head));
        batch.head = batch.head->next;
        uncached_free_runs(&run, 1, call);
        page_return_mind_ceiling();
    }
    pending_add(marker, batch, call);
}

bool spill_to_depot(struct cache *cache, size_t number, struct batch batch)
{
    cache->overflows_in_a_row++;
    const bool is_probed = ++cache->overflows % PROBED_SHARE == 0 || (cache->marker.probes & 0xf);
    /* A thread that builds and frees in cycles is better served in address order. */
    const bool passes_by = cache->is_cycling || (is_probed && stranded_is_too_much());
    const uint8_t owner = cache->overflows_in_a_row < SHEDDING_AFTER ? cache->marker.name : NOBODY;
    if (batch.head == NULL || (!passes_by && depot_put(number, batch, owner)))
        return true;
    cache->marker.has_marked = true;
    return false;
}

void spill_stack(struct cache *cache, struct cached **stack, size_t bytes, const char *call)
{
    if (*stack == NULL)
        return;
    struct batch batch = {0};
    stack_unload(cache, stack, &batch, bytes, call);
    send_back(&cache->marker, batch, call);
}

void spill_batch(struct cache *cache, size_t number, struct batch batch, const char *call)
{
    if (!spill_to_depot(cache, number, batch))
        send_back(&cache->marker, batch, call);
}

size_t lease_checked_size(const struct block *stretch)
{
    const uint64_t tag = block_tag(stretch);
    if (UNLIKELY(tag_state(tag) != TAG_LEASED || !tag_is_sound(arena.secret, stretch, tag)))
        misuse_stop("malloc", NULL, (struct fault){FAULT_TAG, heap_offset(&arena, stretch), 0});
    return tag_size(tag);
}

void spill_stretch(struct cache *cache)
{
    struct lease *const lease = &cache->lease;
    struct block *const stretch = lease->stretches[lease->next];
    lease->stretches[lease->next++] = NULL;
    const size_t size = lease_checked_size(stretch);
    WRITE_SHARED(lease->bytes, lease->bytes - size);
    cache_charge(cache, 0, size);
    block_set_state(stretch, TAG_CACHED);
    pending_add_block(&cache->marker, stretch);
}

void spill_fresh(struct cache *cache)
{
    struct block *const stretch = cache->lease.fresh;
    if (stretch == NULL)
        return;
    lease_checked_size(stretch);
    lease_set_fresh(&cache->lease, NULL, 0);
    block_set_state(stretch, TAG_CACHED);
    pending_add_block(&cache->marker, stretch);
}

static void spill_lease(struct cache *cache, bool if_unused)
{
    struct lease *const lease = &cache->lease;
    const size_t seen = lease->bytes_seen;
    lease->bytes_seen = lease->bytes + lease->fresh_bytes;
    if (if_unused && lease->bytes_seen != seen)
        return;
    while (lease->next < lease->count)
        spill_stretch(cache);
    spill_fresh(cache);
}

static void hand_on(struct cache *cache, size_t number, struct batch batch, unsigned what)
{
    if (batch.head != NULL && !((what & SPILL_TO_DEPOT) && depot_put(number, batch, NOBODY)))
        send_back(&cache->marker, batch, "free");
}

void spill_to_others(struct cache *cache, enum family family, size_t large)
{
    struct batch batch = {0};
    stack_unload(cache, &cache->stacks[family][large], &batch, SIZE_MAX, "malloc");
    hand_on(cache, class_number(family, large_class_size(large)), batch, SPILL_TO_DEPOT);
}

static void spill_bins(struct cache *cache, enum family family, unsigned what)
{
    for (size_t size = BLOCK_MIN; size <= SMALL_MAX; size += BLOCK_UNIT) {
        struct bin *const bin = &cache->bins[family][size / BLOCK_UNIT];
        if (bin->capacity == 0)
            continue;
        struct batch *const spare = &cache->spares[family][size / BLOCK_UNIT];
        const size_t number = class_number(family, size);
        hand_on(cache, number, spare_swap(spare, bin_unload(bin, size)), what);
        if (!(what & SPILL_IF_UNUSED))
            hand_on(cache, number, spare_swap(spare, (struct batch){0}), what);
        if (what & SPILL_GRANT) {
            WRITE_SHARED(bin->room, 0);
            WRITE_SHARED(bin->capacity, 0);
        }
    }
}

static void spill_stacks(struct cache *cache, enum family family, unsigned what)
{
    for (size_t large = 0; large < LARGE_CLASSES && cache_large_bytes(cache) > 0; large++) {
        struct cached **const spare = &cache->spare_stacks[family][large];
        spill_stack(cache, spare, SIZE_MAX, "free");
        *spare = cache->stacks[family][large];
        cache->stacks[family][large] = NULL;
        if (!(what & SPILL_IF_UNUSED) || (what & SPILL_LARGE))
            spill_stack(cache, spare, SIZE_MAX, "free");
    }
}

void spill_cache(struct cache *cache, unsigned what)
{
    spill_lease(cache, what & SPILL_IF_UNUSED);
    for (enum family family = 0; family < FAMILIES; family++) {
        if (cache->bin_bytes > 0)
            spill_bins(cache, family, what);
        spill_stacks(cache, family, what);
    }
    if (what & SPILL_GRANT) {
        cache_charge(cache, 0, cache->bin_bytes);
        WRITE_SHARED(cache->bin_bytes, 0);
        cache->missed = 0;
        cache->has_outbox = false;
        outbox_flush(&cache->marker, false);
        budget_release(cache);
    }
    if (what & SPILL_SHARED)
        spill_shared(&cache->marker, what & SPILL_IF_UNUSED);
    else if (!(what & SPILL_UNSWEPT) && (cache->marker.bytes > 0 || cache->marker.end > 0))
        pending_sweep(&cache->marker, false);
}

void spill_depot(struct marker *marker, bool if_unused)
{
    for (size_t number = 0; number < CLASS_COUNT && depot_bytes() > 0; number++) {
        if (!depot_is_unused(number) && if_unused)
            continue;
        /* Not until it is empty: others may go on filling it. */
        for (size_t most = depot_bytes(), taken = 0; taken < most;) {
            const struct batch batch = depot_take(number, NOBODY);
            taken += batch.head != NULL ? batch.bytes : most;
            send_back(marker, batch, "free");
        }
    }
}

void spill_shared(struct marker *marker, bool if_unused)
{
    spill_depot(marker, if_unused);
    pending_sweep(marker, true);
}

void spill_without_cache(void)
{
    spill_shared(&(struct marker){.name = 1}, false);
}

size_t cache_bytes(const struct cache *cache)
{
    size_t bytes = READ_SHARED(cache->marker.outbox_bytes) + READ_SHARED(cache->lease.fresh_bytes) +
                   excess(READ_SHARED(cache->charged), READ_SHARED(cache->bin_bytes));
    for (enum family family = 0; family < FAMILIES && READ_SHARED(cache->bin_bytes) > 0; family++) {
        for (size_t units = FIRST_CLASS; units < SMALL_CLASSES; units++) {
            const struct bin *const bin = &cache->bins[family][units];
            const size_t capacity = READ_SHARED(bin->capacity);
            if (capacity > 0)
                bytes += excess(capacity, READ_SHARED(bin->room)) * units * BLOCK_UNIT +
                         READ_SHARED(cache->spares[family][units].bytes);
        }
    }
    return bytes;
}
