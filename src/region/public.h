/* What regions, pools and the process heap share in answering the public header. */
#ifndef FITALLOC_REGION_PUBLIC_H
#define FITALLOC_REGION_PUBLIC_H

#include "core/heap.h"
#include "fitalloc.h"

fitalloc_status public_stats(const struct heap *heap, fitalloc_stats *stats);

/* `report` may be NULL. */
fitalloc_status public_fault(const struct heap *heap, struct fault fault, fitalloc_fault *report);

/* Whether a buffer can be managed through a handle: it exists, and the two do not overlap. */
bool public_buffer_is_valid(const void *buffer, size_t size, const void *handle,
                            size_t handle_size);

#endif
