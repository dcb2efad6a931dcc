/* Allocating, resizing, freeing and moving a region's blocks. */
#include "core/compact.h"
#include "core/holes.h"
#include "region/region.h"

#include <string.h>

static size_t size_for(size_t request, size_t alignment)
{
    return block_size_for(request + (alignment > BLOCK_UNIT && request < SIZE_MAX));
}

static void record_alignment(struct block *block, size_t alignment)
{
    if (alignment <= BLOCK_UNIT)
        return;
    block_set_state(block, TAG_ALIGNED);
    *region_last_byte(block) = (uint8_t)(ALIGNMENT_MARK + lowest_bit(alignment));
}

static void *allocate(struct region *region, size_t request, size_t alignment, enum policy policy)
{
    if (region->heap.holes == 0 || region_state(region) != FITALLOC_OK)
        return NULL;
    struct block *const block =
        heap_allocate(&region->heap, size_for(request, alignment), alignment, policy);
    if (block == NULL)
        return NULL;
    record_alignment(block, alignment);
    region_set_used(region, block, true);
    return block_payload(block);
}

void *fitalloc_region_allocate(fitalloc_region *handle, size_t size)
{
    struct region *const region = region_of(handle);
    return allocate(region, size, BLOCK_UNIT, region->heap.policy);
}

void *fitalloc_region_allocate_with(fitalloc_region *handle, size_t size, size_t alignment,
                                    fitalloc_policy policy)
{
    if (alignment == 0 || (alignment & (alignment - 1)) != 0 || (unsigned)policy >= POLICY_COUNT)
        return NULL;
    return allocate(region_of(handle), size, alignment, (enum policy)policy);
}

void *fitalloc_region_allocate_aligned(fitalloc_region *handle, size_t size, size_t alignment)
{
    const fitalloc_policy policy = (fitalloc_policy)region_of(handle)->heap.policy;
    return fitalloc_region_allocate_with(handle, size, alignment, policy);
}

static bool lies_in_hole(const struct heap *heap, const struct block *block)
{
    if (!heap_contains(heap, block))
        return false;
    const struct hole *const hole = holes_before(heap, block);
    return heap_has_hole(heap, block) || (hole != NULL && block < block_at(hole, hole_size(hole)));
}

/* Whether `block` may be freed or resized. */
static fitalloc_status validate(struct region *region, const struct block *block)
{
    if (region_state(region) != FITALLOC_OK)
        return region_state(region);
    if (!region_is_used(region, block))
        return lies_in_hole(&region->heap, block) ? FITALLOC_DOUBLE_FREE : FITALLOC_FOREIGN;
    if (!region_block_is_sound(region, block))
        heap_fail(&region->heap, FAULT_TAG, block, 0);
    return region_state(region);
}

static fitalloc_status release(struct region *region, struct block *block)
{
    if (heap_free(&region->heap, block) == NULL)
        return FITALLOC_DAMAGED;
    region_set_used(region, block, false);
    return FITALLOC_OK;
}

fitalloc_status fitalloc_region_free(fitalloc_region *handle, void *pointer)
{
    if (pointer == NULL)
        return FITALLOC_OK;
    const fitalloc_status status = validate(region_of(handle), block_of(pointer));
    return status == FITALLOC_OK ? release(region_of(handle), block_of(pointer)) : status;
}

static fitalloc_status refusal(const struct region *region)
{
    return region_state(region) == FITALLOC_OK ? FITALLOC_NO_ROOM : region_state(region);
}

static void note_move(struct region *region, const struct block *from, const struct block *to)
{
    region_set_used(region, from, false);
    region_set_used(region, to, true);
}

/* The last resort of a block that must grow: the holes on both sides of it together. */
static fitalloc_status grow_downwards(struct region *region, void **pointer, size_t size,
                                      size_t alignment)
{
    struct heap *const heap = &region->heap;
    struct block *const block = block_of(*pointer);
    const size_t present = block_size(block);
    const struct hole *const next = hole_at(block, present);
    const size_t above =
        heap_has_hole(heap, next) && holes_verify(heap, next) ? hole_size(next) : 0;
    const size_t below = heap_slide_room(heap, block, alignment);
    if (below + present + above < size || region_state(region) != FITALLOC_OK)
        return refusal(region);

    struct block *const moved = heap_slide(heap, block, below, SIZE_MAX);
    note_move(region, block, moved);
    *pointer = block_payload(moved);
    if (heap_resize_in_place(heap, moved, size))
        record_alignment(moved, alignment);
    return region_state(region);
}

static fitalloc_status resize(struct region *region, void **pointer, size_t request)
{
    struct block *const block = block_of(*pointer);
    const size_t alignment = region_alignment_of(block);
    const size_t size = size_for(request, alignment);
    if (heap_resize_in_place(&region->heap, block, size)) {
        record_alignment(block, alignment);
        return FITALLOC_OK;
    }
    void *const copy = allocate(region, request, alignment, region->heap.policy);
    if (copy == NULL)
        return region_state(region) == FITALLOC_OK
                   ? grow_downwards(region, pointer, size, alignment)
                   : FITALLOC_DAMAGED;
    memcpy(copy, *pointer, region_usable_size(block));
    *pointer = copy;
    return release(region, block);
}

fitalloc_status fitalloc_region_reallocate(fitalloc_region *handle, void **pointer, size_t size)
{
    struct region *const region = region_of(handle);
    if (*pointer == NULL) {
        *pointer = fitalloc_region_allocate(handle, size);
        return *pointer != NULL ? FITALLOC_OK : refusal(region);
    }
    const fitalloc_status status = validate(region, block_of(*pointer));
    return status == FITALLOC_OK ? resize(region, pointer, size) : status;
}

size_t fitalloc_region_largest_request(fitalloc_region *handle)
{
    struct region *const region = region_of(handle);
    if (region->heap.holes == 0 || region_state(region) != FITALLOC_OK)
        return 0;
    const struct hole *const hole = index_largest(&region->heap);
    return hole != NULL && holes_verify(&region->heap, hole) ? hole_size(hole) - TAG_BYTES : 0;
}

struct move_report {
    struct region *region;
    fitalloc_mover *moved;
    void *context;
};

static void report_move(void *context, struct block *from, struct block *to)
{
    const struct move_report *const report = context;
    note_move(report->region, from, to);
    if (report->moved != NULL)
        report->moved(block_payload(from), block_payload(to), region_usable_size(to),
                      report->context);
}

fitalloc_status fitalloc_region_compact(fitalloc_region *handle, fitalloc_mover *moved,
                                        void *context)
{
    struct region *const region = region_of(handle);
    if (region->compacting)
        return FITALLOC_BUSY;
    region->heap.fault = region_check(region);
    if (region_state(region) != FITALLOC_OK)
        return FITALLOC_DAMAGED;
    region->compacting = true;
    heap_compact(&region->heap, &(struct compaction){
                                    .kept_bytes = SIZE_MAX,
                                    .alignment_of = region_alignment_of,
                                    .moved = report_move,
                                    .context = &(struct move_report){region, moved, context},
                                });
    region->compacting = false;
    return region_state(region);
}
