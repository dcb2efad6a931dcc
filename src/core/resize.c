/* Changing the size of a used block. */
#include "core/allocate.h"
#include "core/extent.h"
#include "core/holes.h"
#include "core/policy.h"

/* A block of this size that has to move for a small step of growth is given half as much again.
 * Otherwise a neighbour that lands behind it after each move would make the copying quadratic. */
#define ROOMY_MIN ((size_t)4096)
#define SMALL_STEP_SHARE 8

static void retag(const struct heap *heap, struct block *block, size_t size)
{
    const uint64_t tag = block_tag(block);
    const enum tag_state state = tag_state(tag) == TAG_ROOMY ? TAG_USED : tag_state(tag);
    block_set_tag(block, tag_make(heap->secret, block, size, state) | (tag & TAG_AFTER_HOLE));
}

struct block *heap_split(struct heap *heap, struct block *block, size_t size)
{
    struct block *const second = block_at(block, size);
    block_set_tag(second, tag_make(heap->secret, second, block_size(block) - size, TAG_USED));
    retag(heap, block, size);
    return second;
}

bool heap_resize_in_place(struct heap *heap, struct block *block, size_t size)
{
    const uint64_t tag = block_tag(block);
    const size_t present = tag_size(tag);
    if (tag_serves(tag, size))
        return true;
    if (size < present)
        return heap_free(heap, heap_split(heap, block, size)) != NULL;

    struct hole *const next = hole_at(block, present);
    const uint64_t next_tag = block_tag(&next->block);
    if (tag_state(next_tag) != TAG_HOLE || present + tag_size(next_tag) < size ||
        !holes_verify(heap, next))
        return false;
    retag(heap, block, present + holes_take(heap, next, size - present));
    return true;
}

/* At least `size` bytes of the hole, and up to `wanted`. */
static struct block *move_into(struct heap *heap, struct hole *hole, size_t size, size_t wanted)
{
    if (wanted > hole_size(hole))
        wanted = hole_size(hole);
    struct block *const moved = allocate_from(heap, hole, wanted, heap->policy);
    if (moved != NULL && wanted > size)
        block_set_state(moved, TAG_ROOMY);
    return moved;
}

/* Without growing the arena. */
static struct block *resize_within(struct heap *heap, struct block *block, size_t size,
                                   size_t wanted)
{
    if (heap_resize_in_place(heap, block, size))
        return block;
    struct hole *const hole =
        heap->fault.kind == FAULT_NONE ? policy_choose(heap, heap->policy, size, NULL) : NULL;
    return hole != NULL ? move_into(heap, hole, size, wanted) : NULL;
}

size_t heap_room_to_move(size_t present, size_t size)
{
    const bool creeping = present >= ROOMY_MIN && size - present < present / SMALL_STEP_SHARE;
    return creeping ? align_up(size + size / 2, BLOCK_UNIT) : size;
}

struct block *heap_resize(struct heap *heap, struct block *block, size_t size)
{
    if (size > BLOCK_MAX)
        return NULL;
    const size_t present = block_size(block);
    const size_t wanted = heap->host != NULL ? heap_room_to_move(present, size) : size;

    struct block *const result = resize_within(heap, block, size, wanted);
    if (result != NULL || heap->fault.kind != FAULT_NONE)
        return result;

    struct hole *const tail = extent_tail(heap);
    if (tail == NULL)
        return NULL;
    if (tail == hole_at(block, present)) {
        const bool grown = extent_grow(heap, tail, size - present);
        return grown && heap_resize_in_place(heap, block, size) ? block : NULL;
    }
    if (extent_grow(heap, tail, wanted) || (wanted > size && extent_grow(heap, tail, size)))
        return move_into(heap, tail, size, wanted);
    return NULL;
}
