#include "core/allocate.h"

#include "core/extent.h"
#include "core/holes.h"
#include "core/policy.h"

/* Holes that are large enough may still be badly placed for an alignment. Trying them all would
 * take linear time, so after this many a search asks for room that suits any placement. */
#define ALIGNED_TRIES 32

/* Next fit goes on from the hole after the one used. If there is no other, the rover has stayed
 * with what is left of that one. */
ALWAYS_INLINE void advance_rover(struct heap *heap, enum policy policy, const struct hole *used,
                                 struct hole *after)
{
    if (policy == POLICY_NEXT && after != used)
        heap->rover = after;
}

struct block *allocate_from(struct heap *restrict heap, struct hole *hole, size_t size,
                            enum policy policy)
{
    if (!holes_verify(heap, hole))
        return NULL;
    struct hole *const after = hole->next;
    size = holes_take(heap, hole, size);
    advance_rover(heap, policy, hole, after);
    block_set_tag(&hole->block, tag_make(heap->secret, hole, size, TAG_USED));
    return &hole->block;
}

static bool fits_aligned(const struct hole *hole, size_t size, size_t alignment)
{
    return hole_size(hole) >= heap_lead(hole, alignment, 0) + size;
}

static struct block *allocate_after(struct heap *heap, struct hole *hole, size_t lead, size_t size,
                                    enum policy policy)
{
    if (lead == 0)
        return allocate_from(heap, hole, size, policy);
    if (!holes_verify(heap, hole))
        return NULL;

    struct hole *const after = hole->next;
    struct block *const block = block_at(hole, lead);
    const size_t whole = hole_size(hole);
    const size_t rest = whole - lead - size;
    heap->taken_end = heap_offset(heap, hole) + whole;
    if (rest < BLOCK_MIN) {
        size += rest;
        block_set_after_hole(block_at(block, size), false);
    }
    holes_resize(heap, hole, whole, lead);
    block_set_tag(block, tag_make(heap->secret, block, size, TAG_USED) | TAG_AFTER_HOLE);
    if (rest >= BLOCK_MIN)
        holes_insert(heap, hole_at(block, size), rest);
    advance_rover(heap, policy, hole, after);
    return block;
}

/* The lowest hole that suits, among the first `tries` that are large enough. */
static struct hole *scan_aligned(struct heap *heap, size_t size, size_t alignment, size_t tries)
{
    for (struct hole *hole = NULL; tries > 0; tries--) {
        hole = policy_choose(heap, POLICY_FIRST, size, hole);
        if (hole == NULL || fits_aligned(hole, size, alignment))
            return hole;
    }
    return NULL;
}

static struct hole *choose_aligned(struct heap *heap, size_t size, size_t alignment,
                                   enum policy policy)
{
    struct hole *const favourite = policy_choose(heap, policy, size, NULL);
    if (favourite == NULL)
        return NULL;
    struct hole *hole = favourite;
    for (size_t tries = 0; tries < ALIGNED_TRIES && hole != NULL; tries++) {
        if (fits_aligned(hole, size, alignment))
            return hole;
        hole = policy_choose(heap, policy, size, hole);
        if (hole == favourite)
            break;
    }
    hole = policy_choose(heap, policy, size + alignment + BLOCK_UNIT, NULL);
    return hole != NULL ? hole : scan_aligned(heap, size, alignment, ALIGNED_TRIES);
}

static NEVER_INLINE struct block *allocate_with_care(struct heap *heap, size_t size,
                                                     size_t alignment, enum policy policy)
{
    if (size > BLOCK_MAX || alignment > BLOCK_MAX)
        return NULL;
    struct hole *hole =
        alignment > BLOCK_UNIT ? choose_aligned(heap, size, alignment, policy) : NULL;
    if (hole == NULL && heap->fault.kind == FAULT_NONE) {
        hole = extent_tail(heap);
        if (hole != NULL && !extent_grow(heap, hole, heap_lead(hole, alignment, 0) + size))
            hole = scan_aligned(heap, size, alignment, SIZE_MAX);
    }
    if (hole == NULL || heap->fault.kind != FAULT_NONE)
        return NULL;
    return allocate_after(heap, hole, heap_lead(hole, alignment, 0), size, policy);
}

struct block *heap_allocate(struct heap *heap, size_t size, size_t alignment, enum policy policy)
{
    if (LIKELY(alignment <= BLOCK_UNIT)) {
        struct hole *const hole = policy_choose(heap, policy, size, NULL);
        if (LIKELY(hole != NULL))
            return allocate_from(heap, hole, size, policy);
    }
    return allocate_with_care(heap, size, alignment, policy);
}

struct block *heap_take(struct heap *heap, struct hole *hole, size_t lead, size_t size)
{
    return allocate_after(heap, hole, lead, size, heap->policy);
}
