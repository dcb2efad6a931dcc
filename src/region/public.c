#include "region/public.h"

#include "core/walk.h"

_Static_assert((int)FITALLOC_NEXT_FIT == POLICY_NEXT && (int)FITALLOC_FIRST_FIT == POLICY_FIRST &&
                   (int)FITALLOC_BEST_FIT == POLICY_BEST && (int)FITALLOC_WORST_FIT == POLICY_WORST,
               "the public policies are the engine's");
_Static_assert(FITALLOC_ALIGNMENT == BLOCK_UNIT, "payloads are aligned to the unit");

const char *fitalloc_status_text(fitalloc_status status)
{
    switch (status) {
    case FITALLOC_OK:
        return "no error";
    case FITALLOC_NO_ROOM:
        return "there is not enough room";
    case FITALLOC_INVALID:
        return "an argument is out of range";
    case FITALLOC_FOREIGN:
        return "no block starts at the pointer";
    case FITALLOC_DOUBLE_FREE:
        return "the pointer lies in free memory";
    case FITALLOC_DAMAGED:
        return "tags or links have been overwritten";
    case FITALLOC_WRITE_FAILED:
        return "the dump could not be written";
    case FITALLOC_BUSY:
        return "another call on this heap has not returned yet";
    }
    return "unknown status";
}

fitalloc_status public_stats(const struct heap *heap, fitalloc_stats *stats)
{
    const struct heap_totals totals = heap_totals(heap);
    *stats = (fitalloc_stats){
        .arena_bytes = heap->size,
        .used_bytes = totals.used_bytes,
        .used_blocks = totals.used_blocks,
        .cached_bytes = totals.cached_bytes,
        .cached_blocks = totals.cached_blocks,
        .hole_bytes = totals.hole_bytes,
        .holes = totals.holes,
        .largest_hole = totals.largest_hole,
        .fragmentation_ppm = fragmentation_ppm(totals.hole_bytes, totals.largest_hole),
        .policy = (fitalloc_policy)heap->policy,
    };
    const size_t walked = totals.used_bytes + totals.cached_bytes + totals.hole_bytes;
    return walked == heap->size ? FITALLOC_OK : FITALLOC_DAMAGED;
}

fitalloc_status public_fault(const struct heap *heap, struct fault fault, fitalloc_fault *report)
{
    const bool sound = fault.kind == FAULT_NONE;
    if (report != NULL)
        *report = (fitalloc_fault){
            .text = sound ? NULL : fault_text(fault.kind),
            .pointer = sound ? NULL : block_payload(block_at(heap->base, fault.offset)),
        };
    return sound ? FITALLOC_OK : FITALLOC_DAMAGED;
}

bool public_buffer_is_valid(const void *buffer, size_t size, const void *handle, size_t handle_size)
{
    const uintptr_t start = (uintptr_t)buffer;
    if (buffer == NULL || size > UINTPTR_MAX - start)
        return false;
    return (uintptr_t)handle + handle_size <= start || start + size <= (uintptr_t)handle;
}
