#include "core/walk.h"

#include "core/holes.h"

const struct heap_host distant_host = {0};

bool heap_walk(const struct heap *heap, struct walk *at)
{
    at->offset += at->size;
    at->size = 0;
    if (at->offset >= heap->size)
        return false;

    const struct block *const block = block_at(heap->base, at->offset);
    const uint64_t tag = heap_word(heap, block);
    const size_t size = tag_size(tag);
    if (!tag_is_sound(heap->secret, block, tag) || size < BLOCK_MIN ||
        size > heap->size - at->offset)
        return false;
    if (tag_is_used(tag))
        at->state = BLOCK_USED;
    else if (tag_state(tag) == TAG_HOLE)
        at->state = BLOCK_HOLE;
    else if (tag_is_cached(tag))
        at->state = BLOCK_CACHED;
    else
        return false;
    at->size = size;
    return true;
}

struct heap_totals heap_totals(const struct heap *heap)
{
    struct heap_totals totals = {0};
    for (struct walk at = {0}; heap_walk(heap, &at);) {
        if (at.state == BLOCK_USED) {
            totals.used_bytes += at.size;
            totals.used_blocks++;
        } else if (at.state == BLOCK_CACHED) {
            totals.cached_bytes += at.size;
            totals.cached_blocks++;
        } else {
            totals.hole_bytes += at.size;
            totals.holes++;
            if (at.size > totals.largest_hole)
                totals.largest_hole = at.size;
        }
    }
    return totals;
}

struct fault heap_diagnose(const struct heap *heap, const void *pointer)
{
    const size_t offset = heap_offset(heap, block_of(pointer));
    /* The arena may have shrunk since a block was freed. */
    if (offset >= heap->peak_size)
        return (struct fault){.kind = FAULT_FOREIGN};
    if (offset % BLOCK_UNIT != 0)
        return (struct fault){.kind = FAULT_MISALIGNED, .offset = offset};
    if (offset >= heap->size)
        return (struct fault){.kind = FAULT_FREED, .offset = offset};

    const struct block *const block = block_at(heap->base, offset);
    const uint64_t tag = block_tag(block);
    if (tag_is_sound(heap->secret, block, tag) && tag_state(tag) == TAG_CACHED)
        return (struct fault){FAULT_FREED, offset, tag_size(tag)};

    /* A hole is a known start from which to walk up to the pointer. */
    const struct hole *const from =
        heap_has_hole(heap, block) ? (const struct hole *)block : holes_before(heap, block);
    struct walk at = {.offset = from == NULL ? 0 : heap_offset(heap, from)};
    while (heap_walk(heap, &at)) {
        if (offset >= at.offset + at.size)
            continue;
        if (at.state == BLOCK_USED)
            return (struct fault){FAULT_INTERIOR, at.offset, at.size};
        /* A block's old tag gives its size, but a hole's gives that of all that has merged. */
        const bool known = offset != at.offset && tag_is_sound(heap->secret, block, tag);
        return (struct fault){FAULT_FREED, offset, known ? tag_size(tag) : 0};
    }
    return (struct fault){.kind = FAULT_TAG, .offset = at.offset};
}
