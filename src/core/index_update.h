/* Keeping the index up to date. Inline, because every change to a hole comes through here. */
#ifndef FITALLOC_CORE_INDEX_UPDATE_H
#define FITALLOC_CORE_INDEX_UPDATE_H

#include "core/ranks.h"

/* Holes of 32 GiB and more share the top key; searches tell them apart by their tags. */
#define MAXIMA_TOP_KEY ((uint32_t)INT32_MAX)

_Static_assert(INDEX_CELL_BYTES == 64 * BLOCK_UNIT, "a cell is one word of the starts bitmap");

ALWAYS_INLINE uint32_t index_key(enum summary_kind kind, size_t size)
{
    if (kind == SUMMARY_MASKS)
        return size < RANKED_MIN ? UINT32_C(1) << ((size - BLOCK_MIN) / BLOCK_UNIT % 32) : 0;
    return size / BLOCK_UNIT < MAXIMA_TOP_KEY ? (uint32_t)(size / BLOCK_UNIT) : MAXIMA_TOP_KEY;
}

ALWAYS_INLINE void index_add_start(struct heap *heap, const struct hole *hole)
{
    bit_tree_add(&heap->index.starts, heap_offset(heap, hole) / BLOCK_UNIT);
}

ALWAYS_INLINE void index_remove_start(struct heap *heap, const struct hole *hole)
{
    struct index *const index = &heap->index;
    const size_t cell = heap_offset(heap, hole) / INDEX_CELL_BYTES;
    if (index->leader == hole)
        index->leader = NULL;
    bit_tree_remove(&index->starts, heap_offset(heap, hole) / BLOCK_UNIT);
    if (index->starts.level[0][cell] == 0) {
        index->maxima.level[0][cell] = 0;
        if (index->by_size)
            index->masks.level[0][cell] = 0;
    }
}

/* Most moves stay within a cell. True if this one did. */
ALWAYS_INLINE bool index_move_start(struct heap *heap, const struct hole *from, struct hole *to)
{
    const size_t old_start = heap_offset(heap, from) / BLOCK_UNIT;
    const size_t new_start = heap_offset(heap, to) / BLOCK_UNIT;
    if (heap->index.leader == from)
        heap->index.leader = to;
    if (LIKELY(old_start / 64 == new_start / 64)) {
        heap->index.starts.level[0][old_start / 64] ^=
            UINT64_C(1) << old_start % 64 | UINT64_C(1) << new_start % 64;
        return true;
    }
    index_add_start(heap, to);
    index_remove_start(heap, from);
    return false;
}

/* After the hole's tag is written. `covered` says that its cell's maximum is high enough. */
ALWAYS_INLINE void index_add_size(struct heap *heap, struct hole *hole, size_t size, bool covered)
{
    struct index *const index = &heap->index;
    const size_t cell = heap_offset(heap, hole) / INDEX_CELL_BYTES;
    if (!covered) {
        summary_raise(&index->maxima, SUMMARY_MAXIMA, cell, index_key(SUMMARY_MAXIMA, size));
        if (UNLIKELY(size > index->rival) && hole != index->leader)
            index->rival = size;
    }
    if (!index->by_size)
        return;
    if (size < RANKED_MIN)
        summary_raise(&index->masks, SUMMARY_MASKS, cell, index_key(SUMMARY_MASKS, size));
    else
        ranks_add(heap, hole, size);
}

/* Before anything in the hole is overwritten. */
ALWAYS_INLINE void index_remove_size(struct heap *heap, struct hole *hole, size_t size)
{
    if (heap->index.by_size && size >= RANKED_MIN)
        ranks_remove(heap, hole, size);
}

#endif
