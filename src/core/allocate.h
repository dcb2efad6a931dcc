/* The parts of allocation that resizing shares. For the engine's own use. */
#ifndef FITALLOC_CORE_ALLOCATE_H
#define FITALLOC_CORE_ALLOCATE_H

#include "core/heap.h"

/* A used block of `size` bytes from the low end of a hole that has them. NULL after a fault. */
struct block *allocate_from(struct heap *heap, struct hole *hole, size_t size, enum policy policy);

#endif
