/* Freeing a block and merging it with its neighbours. */
#include "core/extent.h"
#include "core/holes.h"

/* The tag after `size` bytes at `block`, which an overrun of that block would have reached. */
ALWAYS_INLINE bool next_tag_is_sound(struct heap *heap, const struct block *block, size_t size)
{
    if (UNLIKELY(size > heap->size - heap_offset(heap, block))) {
        heap_fail(heap, FAULT_TAG, block, 0);
        return false;
    }
    const struct block *const next = block_at(block, size);
    const uint64_t tag = block_tag(next);
    if (UNLIKELY(!tag_is_sound(heap->secret, next, tag) || (tag & TAG_AFTER_HOLE))) {
        heap_fail(heap, FAULT_TAG, next, 0);
        return false;
    }
    return true;
}

struct hole *heap_free_run(struct heap *restrict heap, struct block *first, size_t size)
{
    if (!next_tag_is_sound(heap, first, size))
        return NULL;
    struct hole *const next = hole_at(first, size);
    const bool next_is_hole = tag_state(block_tag(&next->block)) == TAG_HOLE;
    if (next_is_hole && !holes_verify(heap, next))
        return NULL;
    const size_t next_size = next_is_hole ? hole_size(next) : 0;

    struct hole *hole = (struct hole *)first;
    if (block_tag(first) & TAG_AFTER_HOLE) {
        hole = holes_ending_at(heap, first);
        if (hole == NULL)
            return NULL;
        if (next_is_hole) {
            if (heap->rover == next)
                heap->rover = hole;
            holes_remove(heap, next, next_size);
        }
        const size_t before = hole_size(hole);
        block_set_state(first, TAG_HOLE);
        holes_resize(heap, hole, before, before + size + next_size);
    } else if (next_is_hole) {
        holes_move(heap, next, next_size, hole, size + next_size);
    } else if (!holes_insert(heap, hole, size)) {
        return NULL;
    }
    if (!next_is_hole)
        block_set_after_hole(&next->block, true);

    if (UNLIKELY(heap_offset(heap, next) + next_size == heap->size))
        extent_settle(heap, hole, size);
    return hole;
}

struct hole *heap_free(struct heap *heap, struct block *block)
{
    return heap_free_run(heap, block, block_size(block));
}
