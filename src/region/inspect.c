/* Looking at a region without changing it. */
#include "core/walk.h"
#include "region/public.h"
#include "region/region.h"

/* Where a walk keeps its place in fitalloc_block.reserved. */
enum {
    WALK_OFFSET,
    WALK_SIZE
};

size_t fitalloc_region_usable_size(const fitalloc_region *handle, const void *pointer)
{
    const struct region *const region = region_of(handle);
    const struct block *const block = block_of(pointer);
    return region_is_used(region, block) && region_block_is_sound(region, block)
               ? region_usable_size(block)
               : 0;
}

bool fitalloc_region_walk(const fitalloc_region *handle, fitalloc_block *step)
{
    const struct heap *const heap = &region_of(handle)->heap;
    struct walk at = {.offset = step->reserved[WALK_OFFSET], .size = step->reserved[WALK_SIZE]};
    if (!heap_walk(heap, &at))
        return false;
    const struct block *const block = block_at(heap->base, at.offset);
    *step = (fitalloc_block){
        .pointer = block_payload(block),
        .size = region_usable_size(block),
        .used = at.state == BLOCK_USED,
        .rover = (const void *)block == heap->rover,
        .reserved = {[WALK_OFFSET] = at.offset, [WALK_SIZE] = at.size},
    };
    return true;
}

fitalloc_status fitalloc_region_stats(const fitalloc_region *handle, fitalloc_stats *stats)
{
    return public_stats(&region_of(handle)->heap, stats);
}

struct fault region_check(const struct region *region)
{
    const struct heap *const heap = &region->heap;
    if (heap->fault.kind != FAULT_NONE)
        return heap->fault;
    const struct fault fault = heap_check(heap);
    if (fault.kind != FAULT_NONE)
        return fault;
    for (struct walk at = {0}; heap_walk(heap, &at);) {
        const struct block *const block = block_at(heap->base, at.offset);
        if (at.state != BLOCK_HOLE && !region_block_is_sound(region, block))
            return (struct fault){FAULT_TAG, at.offset, at.size};
        if (region_is_used(region, block) != (at.state == BLOCK_USED))
            return (struct fault){FAULT_INDEX, at.offset, at.size};
    }
    return fault;
}

fitalloc_status fitalloc_region_check(const fitalloc_region *handle, fitalloc_fault *fault)
{
    const struct region *const region = region_of(handle);
    return public_fault(&region->heap, region_check(region), fault);
}
