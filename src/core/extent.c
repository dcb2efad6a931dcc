#include "core/extent.h"

#include "core/holes.h"
#include "core/policy.h"

/* While address space is scarce, a hole of this size at the end is given up. */
#define STARVED_TAIL ((size_t)1 << 20)

static void set_end(struct heap *heap, size_t size)
{
    struct block *const end = block_at(heap->base, size);
    const uint64_t flag = size > 0 ? TAG_AFTER_HOLE : 0;
    block_set_tag(end, tag_make(heap->secret, end, 0, TAG_END) | flag);
    WRITE_SHARED(heap->size, size);
    if (size > heap->peak_size)
        heap->peak_size = size;
}

void heap_init(struct heap *heap, const struct heap_setup *setup)
{
    const bool limited = setup->limit != 0 && setup->limit < BLOCK_MAX;
    *heap = (struct heap){
        .base = setup->base,
        /* The check multiplies by the secret, which must be odd and have high bits. */
        .secret = (setup->secret + 1) * UINT64_C(0x9e3779b97f4a7c15) | 1,
        .policy = setup->policy,
        .limit = limited ? align_down(setup->limit, BLOCK_UNIT) : BLOCK_MAX,
        .host = setup->host,
    };
    index_init(&heap->index, setup->index, setup->capacity,
               setup->any_policy || policy_needs_sizes(setup->policy));
    set_end(heap, setup->size);
    if (setup->size > 0)
        holes_insert(heap, hole_at(heap->base, 0), setup->size);
}

void heap_move_index(struct heap *heap, void *memory, size_t capacity)
{
    const uint64_t steps = heap->index.steps;
    index_init(&heap->index, memory, capacity, heap->index.by_size);
    heap->index.steps = steps;

    struct hole *hole = heap->rover;
    for (size_t left = heap->holes; left > 0; left--, hole = hole->next) {
        index_add_start(heap, hole);
        if (!holes_verify(heap, hole))
            return;
        index_add_size(heap, hole, hole_size(hole), false);
    }
}

struct hole *extent_tail(struct heap *heap)
{
    struct block *const end = block_at(heap->base, heap->size);
    const uint64_t tag = block_tag(end);
    if ((tag & ~TAG_AFTER_HOLE) != tag_make(heap->secret, end, 0, TAG_END)) {
        heap_fail(heap, FAULT_TAG, end, 0);
        return NULL;
    }
    return tag & TAG_AFTER_HOLE ? holes_ending_at(heap, end) : (struct hole *)end;
}

bool extent_grow(struct heap *heap, struct hole *tail, size_t size)
{
    const size_t start = heap_offset(heap, tail);
    const size_t present = heap->size - start;
    if (size < BLOCK_MIN)
        size = BLOCK_MIN;
    if (size <= present)
        return true;
    if (heap->host == NULL || start + size > heap->limit)
        return false;

    size_t new_size = heap->size + align_up(size - present, HEAP_GROWTH);
    if (new_size > heap->limit)
        new_size = heap->limit;
    if (!heap->host->resize(heap, new_size)) {
        /* A refusal of something huge says little about what is left. */
        heap->starved |= size < HEAP_HUGE_BLOCK;
        return false;
    }
    if (heap->fault.kind != FAULT_NONE)
        return false;

    if (present > 0)
        holes_resize(heap, tail, present, new_size - start);
    else if (!holes_insert(heap, tail, new_size - start))
        return false;
    set_end(heap, new_size);
    return true;
}

void extent_settle(struct heap *heap, struct hole *tail, size_t freed)
{
    const size_t size = hole_size(tail);
    if (heap->host == NULL || (freed < HEAP_HUGE_BLOCK && !(heap->starved && size >= STARVED_TAIL)))
        return;

    const size_t start = heap_offset(heap, tail);
    const size_t new_size = align_up(start + BLOCK_MIN, HEAP_GROWTH);
    holes_resize(heap, tail, size, new_size - start);
    heap->host->resize(heap, new_size);
    set_end(heap, new_size);
}
