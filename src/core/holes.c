#include "core/holes.h"

static struct hole *true_previous(const struct heap *heap, const struct hole *hole)
{
    struct hole *const before = holes_before(heap, hole);
    return before != NULL ? before : holes_last(heap);
}

void holes_fail_links(struct heap *heap, const struct hole *hole)
{
    const struct hole *culprit = hole;
    if (heap_has_hole(heap, hole) && hole->previous == true_previous(heap, hole) &&
        heap_has_hole(heap, hole->next) && true_previous(heap, hole->next) == hole)
        culprit = hole->previous->next != hole ? hole->previous : hole->next;
    heap_fail(heap, FAULT_LINKS, culprit, hole_size(culprit));
}
