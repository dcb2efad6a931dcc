/* The heap checker. */
#include "core/holes.h"
#include "core/walk.h"

static struct fault fault_at(const struct heap *heap, enum fault_kind kind, const struct hole *hole)
{
    return (struct fault){kind, heap_offset(heap, hole), tag_size(heap_word(heap, hole))};
}

static bool has_index(const struct heap *heap)
{
    return heap->host != &distant_host;
}

static struct fault check_link(const struct heap *heap, const struct check *seen,
                               const struct hole *to)
{
    if (seen->last_link != (uintptr_t)to)
        return fault_at(heap, FAULT_LINKS, seen->last);
    return heap_word(heap, &to->previous) != (uintptr_t)seen->last ? fault_at(heap, FAULT_LINKS, to)
                                                                   : (struct fault){0};
}

static struct fault check_hole(const struct heap *heap, const struct hole *hole, size_t size,
                               struct check *seen)
{
    if (seen->after_hole)
        return fault_at(heap, FAULT_TOUCHING, hole);
    const uintptr_t link = heap_word(heap, &hole->next);
    if (seen->last != NULL) {
        const struct fault fault = check_link(heap, seen, hole);
        if (fault.kind != FAULT_NONE)
            return fault;
    }
    if (heap_word(heap, footer_before(block_at(hole, size))) != size)
        return fault_at(heap, FAULT_FOOTER, hole);
    if (has_index(heap) &&
        (!index_covers(heap, hole, size) || holes_before(heap, hole) != seen->last))
        return fault_at(heap, FAULT_INDEX, hole);

    if (seen->first == NULL)
        seen->first = hole;
    seen->last = hole;
    seen->last_link = link;
    seen->holes++;
    seen->hole_bytes += size;
    seen->rover_seen |= hole == heap->rover;
    return (struct fault){0};
}

void heap_check_block(const struct heap *heap, const struct walk *at, struct check *check)
{
    if (check->fault.kind != FAULT_NONE)
        return;
    const struct block *const block = block_at(heap->base, at->offset);
    const bool is_hole = at->state == BLOCK_HOLE;
    if (((heap_word(heap, block) & TAG_AFTER_HOLE) != 0) != check->after_hole &&
        !(check->after_hole && is_hole))
        check->fault = (struct fault){FAULT_FLAG, at->offset, at->size};
    else if (is_hole)
        check->fault = check_hole(heap, (const struct hole *)block, at->size, check);
    check->after_hole = is_hole;
}

struct fault heap_check_end(const struct heap *heap, const struct walk *at,
                            const struct check *check)
{
    if (heap->base == NULL || check->fault.kind != FAULT_NONE)
        return check->fault;
    if (at->offset < heap->size)
        return (struct fault){.kind = FAULT_TAG, .offset = at->offset};
    const struct block *const end = block_at(heap->base, heap->size);
    const uint64_t flag = check->after_hole ? TAG_AFTER_HOLE : 0;
    if (heap_word(heap, end) != (tag_make(heap->secret, end, 0, TAG_END) | flag))
        return (struct fault){.kind = FAULT_TAG, .offset = heap->size};
    if (check->holes != heap->holes || check->hole_bytes != heap->hole_bytes)
        return (struct fault){.kind = FAULT_TOTALS};
    if (heap->rover != NULL ? !check->rover_seen : check->holes > 0)
        return (struct fault){.kind = FAULT_ROVER};
    if (check->last == NULL)
        return (struct fault){0};
    if (has_index(heap) && holes_last(heap) != check->last)
        return fault_at(heap, FAULT_INDEX, check->last);
    return check_link(heap, check, check->first);
}

struct fault heap_check(const struct heap *heap)
{
    struct check check = {0};
    struct walk at = {0};
    while (check.fault.kind == FAULT_NONE && heap_walk(heap, &at))
        heap_check_block(heap, &at, &check);
    return heap_check_end(heap, &at, &check);
}
