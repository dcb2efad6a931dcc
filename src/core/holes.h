/* The hole list and the rover. Each change here keeps the hole's tag and footer, the links, the
 * rover, the totals and the index in step. The "before" flag of the next block is the caller's. */
#ifndef FITALLOC_CORE_HOLES_H
#define FITALLOC_CORE_HOLES_H

#include "core/index.h"
#include "core/index_update.h"

/* The last hole that starts below `address`, which is inside the arena, or NULL. */
static inline struct hole *holes_before(const struct heap *heap, const void *address)
{
    const size_t start =
        bit_tree_before(&heap->index.starts, heap_offset(heap, address) / BLOCK_UNIT);
    return start == BIT_TREE_NONE ? NULL : hole_at(heap->base, start * BLOCK_UNIT);
}

/* The highest hole, of a heap that has one. */
static inline struct hole *holes_last(const struct heap *heap)
{
    return hole_at(heap->base, bit_tree_last(&heap->index.starts) * BLOCK_UNIT);
}

/* Records which of a hole and its two neighbours in the list has the overwritten link. */
__attribute__((cold)) void holes_fail_links(struct heap *heap, const struct hole *hole);

ALWAYS_INLINE bool hole_has_tag(const struct heap *heap, const struct hole *hole, size_t size)
{
    return block_tag(&hole->block) == tag_make(heap->secret, hole, size, TAG_HOLE);
}

/* Whether the hole's tag and links can be trusted. If not, the fault is recorded. A hole must
 * pass this before it is removed or moved. */
ALWAYS_INLINE bool holes_verify(struct heap *heap, const struct hole *hole)
{
    const size_t size = hole_size(hole);
    if (UNLIKELY(!hole_has_tag(heap, hole, size) || size > heap->size - heap_offset(heap, hole))) {
        heap_fail(heap, FAULT_TAG, hole, 0);
        return false;
    }
    if (UNLIKELY(!heap_contains(heap, hole->next) || !heap_contains(heap, hole->previous) ||
                 hole->next->previous != hole || hole->previous->next != hole)) {
        holes_fail_links(heap, hole);
        return false;
    }
    return true;
}

ALWAYS_INLINE void hole_write(const struct heap *heap, struct hole *hole, size_t size)
{
    *footer_before(block_at(hole, size)) = size;
    block_set_tag(&hole->block, tag_make(heap->secret, hole, size, TAG_HOLE));
}

ALWAYS_INLINE void hole_link(struct hole *hole, struct hole *previous, struct hole *next)
{
    hole->next = next;
    hole->previous = previous;
    next->previous = hole;
    previous->next = hole;
}

/* Makes a hole of `size` bytes that touch no other hole. False after a fault. */
ALWAYS_INLINE bool holes_insert(struct heap *heap, struct hole *hole, size_t size)
{
    if (UNLIKELY(heap->rover == NULL)) {
        hole_link(hole, hole, hole);
        heap->rover = hole;
    } else {
        struct hole *previous = holes_before(heap, hole);
        if (previous == NULL)
            previous = holes_last(heap);
        struct hole *const next = previous->next;
        if (UNLIKELY(!heap_contains(heap, next) || next->previous != previous)) {
            holes_fail_links(heap, previous);
            return false;
        }
        hole_link(hole, previous, next);
    }
    heap->holes++;
    WRITE_SHARED(heap->hole_bytes, heap->hole_bytes + size);
    index_add_start(heap, hole);
    hole_write(heap, hole, size);
    index_add_size(heap, hole, size, false);
    return true;
}

/* If the rover names this hole, it goes to the following one. */
ALWAYS_INLINE void holes_remove(struct heap *heap, struct hole *hole, size_t size)
{
    struct hole *const next = hole->next;
    struct hole *const previous = hole->previous;
    next->previous = previous;
    previous->next = next;
    if (heap->rover == hole)
        heap->rover = next == hole ? NULL : next;
    heap->holes--;
    WRITE_SHARED(heap->hole_bytes, heap->hole_bytes - size);
    index_remove_size(heap, hole, size);
    index_remove_start(heap, hole);
}

/* Moves a hole's end. */
ALWAYS_INLINE void holes_resize(struct heap *heap, struct hole *hole, size_t size, size_t new_size)
{
    WRITE_SHARED(heap->hole_bytes, heap->hole_bytes + new_size - size);
    index_remove_size(heap, hole, size);
    hole_write(heap, hole, new_size);
    index_add_size(heap, hole, new_size, false);
}

/* Moves a hole's start to `moved`, without passing another hole. The rover goes with it. */
ALWAYS_INLINE void holes_move(struct heap *heap, struct hole *hole, size_t size, struct hole *moved,
                              size_t new_size)
{
    struct hole *const next = hole->next;
    struct hole *const previous = hole->previous;
    index_remove_size(heap, hole, size);
    if (next == hole)
        hole_link(moved, moved, moved);
    else
        hole_link(moved, previous, next);
    if (heap->rover == hole)
        heap->rover = moved;
    WRITE_SHARED(heap->hole_bytes, heap->hole_bytes + new_size - size);
    const bool same_cell = index_move_start(heap, hole, moved);
    hole_write(heap, moved, new_size);
    index_add_size(heap, moved, new_size, same_cell && new_size <= size);
}

/* Takes `size` bytes from the low end of a verified hole, with a rest too small to be a hole, and
 * returns how many that makes. They have no tag yet. */
ALWAYS_INLINE size_t holes_take(struct heap *heap, struct hole *hole, size_t size)
{
    const size_t whole = hole_size(hole);
    heap->taken_end = heap_offset(heap, hole) + whole;
    if (whole - size >= BLOCK_MIN) {
        holes_move(heap, hole, whole, hole_at(hole, size), whole - size);
        return size;
    }
    holes_remove(heap, hole, whole);
    block_set_after_hole(block_at(hole, whole), false);
    return whole;
}

/* The hole that ends at `block`, whose tag says that there is one. NULL after a fault. */
ALWAYS_INLINE struct hole *holes_ending_at(struct heap *heap, const struct block *block)
{
    const size_t offset = heap_offset(heap, block);
    const size_t size = offset == 0 ? 0 : *footer_before(block);
    struct hole *const hole = (struct hole *)((uintptr_t)block - size);
    if (LIKELY(size != 0 && size <= offset && size % BLOCK_UNIT == 0 &&
               hole_has_tag(heap, hole, size)))
        return hole;
    heap_fail(heap, FAULT_FOOTER, block, 0);
    return NULL;
}

#endif
