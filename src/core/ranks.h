/* The larger holes in the order of size, then address. Sizes are split into ranks, two for each
 * doubling, and each rank is a treap whose nodes are the holes themselves. */
#ifndef FITALLOC_CORE_RANKS_H
#define FITALLOC_CORE_RANKS_H

#include "core/heap.h"
#include "core/hole.h"

/* The 32 sizes below this one have a bit each in the index's masks. */
#define RANKED_MIN (BLOCK_MIN + 32 * BLOCK_UNIT)

/* How many ranks an arena of `capacity` bytes needs. */
size_t ranks_count(size_t capacity);

/* The hole's tag must hold `size` from before it is added until after it is removed. */
void ranks_add(struct heap *heap, struct hole *hole, size_t size);
void ranks_remove(struct heap *heap, struct hole *hole, size_t size);

/* The first ranked hole that is not below (`size`, `address`), or NULL. */
struct hole *ranks_ceiling(struct heap *heap, size_t size, const void *address);

bool ranks_have(const struct heap *heap, const struct hole *hole, size_t size);

#endif
