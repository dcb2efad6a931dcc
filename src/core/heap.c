#include "core/heap.h"

void heap_fail(struct heap *heap, enum fault_kind kind, const void *block, size_t size)
{
    if (heap->fault.kind == FAULT_NONE)
        heap->fault = (struct fault){kind, heap_offset(heap, block), size};
}
