/* Sliding used blocks down into the holes before them. For a heap with no cached blocks, whose
 * owner can put right every pointer to a block that moves. */
#ifndef FITALLOC_CORE_COMPACT_H
#define FITALLOC_CORE_COMPACT_H

#include "core/heap.h"

struct compaction {
    size_t kept_bytes; /* of each payload; the rest is neither read nor written */
    /* NULL if no block needs more than BLOCK_UNIT. */
    size_t (*alignment_of)(const struct block *block);
    /* The heap is whole again when this is called, but must not be changed. */
    void (*moved)(void *context, struct block *from, struct block *to);
    void *context;
};

/* How far down a used block could slide, and still have its payload at a multiple of `alignment`
 * as it has now: 0, or at least BLOCK_MIN. */
size_t heap_slide_room(struct heap *heap, const struct block *block, size_t alignment);

/* Slides a block down by what heap_slide_room() has just returned, if that is not 0. The hole that
 * it passes ends up behind it, with the rover if it had that. */
struct block *heap_slide(struct heap *heap, struct block *block, size_t room, size_t kept_bytes);

/* Slides every block that can, lowest first. It stops at a fault. */
void heap_compact(struct heap *heap, const struct compaction *compaction);

#endif
