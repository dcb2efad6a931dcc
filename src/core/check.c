/* The heap checker. */
#include "core/holes.h"
#include "core/walk.h"

struct progress {
    const struct hole *first;
    const struct hole *last;
    size_t holes;
    size_t hole_bytes;
    bool after_hole;
    bool rover_seen;
};

static struct fault fault_at(const struct heap *heap, enum fault_kind kind, const struct hole *hole)
{
    return (struct fault){kind, heap_offset(heap, hole), hole_size(hole)};
}

static struct fault check_link(const struct heap *heap, const struct hole *from,
                               const struct hole *to)
{
    if (from->next != to)
        return fault_at(heap, FAULT_LINKS, from);
    return to->previous != from ? fault_at(heap, FAULT_LINKS, to) : (struct fault){0};
}

static struct fault check_hole(const struct heap *heap, const struct hole *hole,
                               struct progress *seen)
{
    const size_t size = hole_size(hole);
    if (seen->after_hole)
        return fault_at(heap, FAULT_TOUCHING, hole);
    if (seen->last != NULL) {
        const struct fault fault = check_link(heap, seen->last, hole);
        if (fault.kind != FAULT_NONE)
            return fault;
    }
    if (*footer_before(block_at(hole, size)) != size)
        return fault_at(heap, FAULT_FOOTER, hole);
    if (!index_covers(heap, hole, size) || holes_before(heap, hole) != seen->last)
        return fault_at(heap, FAULT_INDEX, hole);

    if (seen->first == NULL)
        seen->first = hole;
    seen->last = hole;
    seen->holes++;
    seen->hole_bytes += size;
    seen->rover_seen |= hole == heap->rover;
    return (struct fault){0};
}

static struct fault check_end(const struct heap *heap, const struct progress *seen)
{
    const struct block *const end = block_at(heap->base, heap->size);
    const uint64_t flag = seen->after_hole ? TAG_AFTER_HOLE : 0;
    if (block_tag(end) != (tag_make(heap->secret, end, 0, TAG_END) | flag))
        return (struct fault){.kind = FAULT_TAG, .offset = heap->size};
    if (seen->holes != heap->holes || seen->hole_bytes != heap->hole_bytes)
        return (struct fault){.kind = FAULT_TOTALS};
    if (heap->rover != NULL ? !seen->rover_seen : seen->holes > 0)
        return (struct fault){.kind = FAULT_ROVER};
    if (seen->last == NULL)
        return (struct fault){0};
    if (holes_last(heap) != seen->last)
        return fault_at(heap, FAULT_INDEX, seen->last);
    return check_link(heap, seen->last, seen->first);
}

struct fault heap_check(const struct heap *heap)
{
    if (heap->base == NULL)
        return (struct fault){0};
    struct progress seen = {0};
    struct walk at = {0};
    while (heap_walk(heap, &at)) {
        const struct block *const block = block_at(heap->base, at.offset);
        if (((block_tag(block) & TAG_AFTER_HOLE) != 0) != seen.after_hole &&
            !(seen.after_hole && at.state == BLOCK_HOLE))
            return (struct fault){FAULT_FLAG, at.offset, at.size};
        if (at.state == BLOCK_HOLE) {
            const struct fault fault = check_hole(heap, (const struct hole *)block, &seen);
            if (fault.kind != FAULT_NONE)
                return fault;
        }
        seen.after_hole = at.state == BLOCK_HOLE;
    }
    if (at.offset < heap->size)
        return (struct fault){.kind = FAULT_TAG, .offset = at.offset};
    return check_end(heap, &seen);
}
