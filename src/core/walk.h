/* Reading a heap that may be damaged: the walker, the checker and the diagnosis of a pointer. */
#ifndef FITALLOC_CORE_WALK_H
#define FITALLOC_CORE_WALK_H

#include "core/heap.h"

/* Dumps store these values. */
enum block_state {
    BLOCK_USED,
    BLOCK_HOLE,
    BLOCK_CACHED,
};

/* Start from a zeroed one: `for (struct walk at = {0}; heap_walk(heap, &at);)`. */
struct walk {
    size_t offset;
    size_t size;
    enum block_state state;
};

/* Steps to the block at offset + size. False at the arena's end, or at a bad tag, which
 * at->offset < heap->size tells apart. It never reads outside the arena. */
bool heap_walk(const struct heap *heap, struct walk *at);

struct heap_totals {
    size_t used_bytes;
    size_t used_blocks;
    size_t cached_bytes;
    size_t cached_blocks;
    size_t hole_bytes;
    size_t holes;
    size_t largest_hole;
};

/* Adds up the blocks, as far as the first bad tag. */
struct heap_totals heap_totals(const struct heap *heap);

/* The first invariant that fails, in address order, or FAULT_NONE. Linear in the blocks. */
struct fault heap_check(const struct heap *heap);

/* Why heap_used_block() refuses `pointer`. */
struct fault heap_diagnose(const struct heap *heap, const void *pointer);

/* The share of the hole bytes that lie outside the largest hole, in millionths. */
static inline uint32_t fragmentation_ppm(size_t hole_bytes, size_t largest_hole)
{
    if (hole_bytes == 0)
        return 0;
    return (uint32_t)(((hole_bytes - largest_hole) * 1000000 + hole_bytes / 2) / hole_bytes);
}

#endif
