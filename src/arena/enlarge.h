/* Making a block larger, where it lies or by moving its contents. */
#ifndef FITALLOC_ARENA_ENLARGE_H
#define FITALLOC_ARENA_ENLARGE_H

#include "core/tag.h"

#define HEADROOM_MOST (32 * KIB)

/* A block that grows by small steps gets this size instead, which spares it the next few. */
static inline size_t size_with_headroom(size_t present, size_t size)
{
    return larger(size, present + align_down(smaller(present / 8, HEADROOM_MOST), BLOCK_UNIT));
}

/* As heap_resize(), but a new block gets the contents. The old one is still the caller's to free.
 * With caches on, it fails rather than raise the level past `level_most`. */
struct block *enlarge_block(struct block *block, size_t size, size_t level_most);

#endif
