#include "cache/lease.h"

#include "cache/spill.h"
#include "cache/supply.h"

#include <sys/single_threaded.h>

#define REFUSALS_MOST 8
#define FRESH_BLOCK_MOST (256 * KIB)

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

/* Makes a list of cached blocks of the front of a stretch, and returns the size of what is left.
 * The last block takes a rest that is too small to be a block. */
ALWAYS_INLINE size_t split(struct block *first, size_t whole, size_t size, size_t count)
{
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
    }
    retag(first, count > 1 ? size : last_size);
    return rest;
}

static struct cached *cut(struct cache *cache, size_t whole, size_t size, size_t count)
{
    struct lease *const lease = &cache->lease;
    struct block *const first = lease->stretches[lease->next];
    const size_t rest = split(first, whole, size, count);
    if (rest > 0)
        lease->stretches[lease->next] = block_at(first, whole - rest);
    else
        lease->stretches[lease->next++] = NULL;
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

static struct block *cut_fresh(struct lease *lease, size_t size)
{
    struct block *const first = lease->fresh;
    const size_t whole = lease_checked_size(first);
    const size_t rest = split(first, whole, size, 1);
    lease_set_fresh(lease, rest > 0 ? block_at(first, whole - rest) : NULL, rest);
    lease->cut_to += whole - rest;
    return first;
}

void *lease_block(struct cache *cache, struct request request)
{
    /* Only the arena knows which pages need no clearing. */
    if (__libc_single_threaded || request.zeroed > 0 ||
        larger(request.size, request.alignment) > FRESH_BLOCK_MOST)
        return supply_block(cache, request);
    struct lease *const lease = &cache->lease;
    size_t lead = heap_lead((const struct hole *)lease->fresh, request.alignment, 0);
    if (lead + request.size > lease->fresh_bytes) {
        struct block *const block = supply_fresh(cache, request.size, request.alignment);
        if (block == NULL || block_state(block) != TAG_LEASED)
            return block != NULL ? block_payload(block) : NULL;
        spill_fresh(cache);
        lease_set_fresh(lease, block, block_size(block));
        lease->cut_from = lease->cut_to = heap_offset(&arena, block);
        lead = 0;
    }
    if (lead > 0)
        pending_add_block(&cache->marker, cut_fresh(lease, lead));
    struct block *const block = cut_fresh(lease, request.size);
    block_set_state(block, TAG_USED);
    return block_payload(block);
}
