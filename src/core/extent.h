/* Where the arena ends: growing and shrinking. */
#ifndef FITALLOC_CORE_EXTENT_H
#define FITALLOC_CORE_EXTENT_H

#include "core/heap.h"

/* Where the free space at the arena's end begins: its last hole, or else the end itself. NULL
 * after a fault. */
struct hole *extent_tail(struct heap *heap);

/* Grows the arena until the hole at `tail`, from extent_tail(), has `size` bytes. */
bool extent_grow(struct heap *heap, struct hole *tail, size_t size);

/* Shrinks the arena, if freeing `freed` bytes into `tail`, the hole at its end, calls for that. */
void extent_settle(struct heap *heap, struct hole *tail, size_t freed);

#endif
