#include "cache/lease.h"

#include "cache/spill.h"
#include "cache/supply.h"

#define REFUSALS_MOST 8

/* A walker sees the stretch whole until its own tag changes, and the blocks in it from then on. A
 * neighbour may change that tag's flag meanwhile. */
static void retag(struct block *stretch, size_t size)
{
    const uint64_t tag = tag_make(arena.secret, stretch, size, TAG_CACHED);
    uint64_t old = block_tag(stretch);
    while (!__atomic_compare_exchange_n(&stretch->tag, &old, tag | (old & TAG_AFTER_HOLE), true,
                                        __ATOMIC_RELEASE, __ATOMIC_RELAXED))
        continue;
}

/* The last block takes a rest that is too small to be a block. */
static struct cached *cut(struct cache *cache, size_t whole, size_t size, size_t count)
{
    struct lease *const lease = &cache->lease;
    struct block *const first = lease->stretches[lease->next];
    const uint64_t secret = arena.secret;
    const size_t rest = whole - count * size < BLOCK_MIN ? 0 : whole - count * size;
    struct block *const last = block_at(first, (count - 1) * size);
    const size_t last_size = whole - rest - (count - 1) * size;

    for (struct block *block = first; block != last;) {
        struct block *const next = block_at(block, size);
        cached_link(block_payload(block), block_payload(next));
        block_set_tag(next, tag_make(secret, next, next == last ? last_size : size, TAG_CACHED));
        block = next;
    }
    cached_link(block_payload(last), NULL);
    if (rest > 0) {
        struct block *const after = block_at(last, last_size);
        block_set_tag(after, tag_make(secret, after, rest, TAG_LEASED));
        lease->stretches[lease->next] = after;
    } else {
        lease->stretches[lease->next++] = NULL;
    }
    retag(first, count > 1 ? size : last_size);
    WRITE_SHARED(lease->bytes, lease->bytes - (whole - rest));
    cache_charge(cache, 0, whole - rest);
    return block_payload(first);
}

/* For a large block that does not fit in the next stretch, of `whole` bytes. */
static bool may_serve_others(struct lease *lease, size_t whole)
{
    return (whole > SMALL_MAX || lease->next + 1 < lease->count) &&
           lease->refusals++ < REFUSALS_MOST;
}

struct batch lease_cut(struct cache *cache, size_t size, size_t alignment, size_t count)
{
    struct lease *const lease = &cache->lease;
    const size_t least = alignment > BLOCK_UNIT ? size + alignment + BLOCK_UNIT : size;
    for (;;) {
        if (lease->next == lease->count && !supply_lease(cache, least))
            return (struct batch){0};
        struct block *const stretch = lease->stretches[lease->next];
        const size_t whole = lease_checked_size(stretch);
        const size_t lead = heap_lead((const struct hole *)stretch, alignment, 0);
        if (whole < lead + size) {
            if (size > SMALL_MAX && may_serve_others(lease, whole))
                return (struct batch){0};
            spill_stretch(cache);
            continue;
        }
        if (lead > 0)
            pending_add_block(&cache->marker, block_of(cut(cache, whole, lead, 1)));
        lease->refusals = 0;
        count = smaller(count, (whole - lead) / size);
        return (struct batch){cut(cache, whole - lead, size, count), count * size};
    }
}
