/* What lies inside a hole. */
#ifndef FITALLOC_CORE_HOLE_H
#define FITALLOC_CORE_HOLE_H

#include "core/tag.h"

struct hole {
    struct block block;
    struct hole *next; /* in address order, wrapping round */
    struct hole *previous;
    struct hole *child[2]; /* only in holes that the index ranks: smaller, larger */
};

/* The engine writes no more of a hole than this much at its start, and the footer. */
#define HOLE_HEAD_BYTES sizeof(struct hole)
#define HOLE_FOOTER_BYTES sizeof(size_t)

static inline struct hole *hole_at(const void *start, size_t offset)
{
    return (struct hole *)block_at(start, offset);
}

static inline size_t hole_size(const struct hole *hole)
{
    return block_size(&hole->block);
}

/* The footer of the hole that ends at `end`. */
static inline uint64_t *footer_before(const void *end)
{
    return &block_of(end)->tag;
}

#endif
