#include "core/holes.h"

void heap_fail(struct heap *heap, enum fault_kind kind, const void *block, size_t size)
{
    if (heap->fault.kind == FAULT_NONE)
        heap->fault = (struct fault){kind, heap_offset(heap, block), size};
}

static struct hole *true_previous(const struct heap *heap, const struct hole *hole)
{
    struct hole *const before = holes_before(heap, hole);
    return before != NULL ? before : holes_last(heap);
}

void holes_fail_links(struct heap *heap, const struct hole *hole)
{
    const struct hole *culprit = hole;
    if (holes_have(heap, hole) && hole->previous == true_previous(heap, hole) &&
        holes_have(heap, hole->next) && true_previous(heap, hole->next) == hole)
        culprit = hole->previous->next != hole ? hole->previous : hole->next;
    heap_fail(heap, FAULT_LINKS, culprit, hole_size(culprit));
}
