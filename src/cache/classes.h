/* The size classes of the caches: 16-byte steps to 1 KiB, then eight to a doubling up to 32 MiB.
 * A small block's class is its size in units. Aligned blocks have a set of classes of their own. */
#ifndef FITALLOC_CACHE_CLASSES_H
#define FITALLOC_CACHE_CLASSES_H

#include "core/tag.h"

#define SMALL_SHIFT 10
#define SMALL_MAX ((size_t)1 << SMALL_SHIFT)
#define SMALL_CLASSES (SMALL_MAX / BLOCK_UNIT + 1)
#define LARGE_DOUBLINGS 15
/* Blocks below this size are cached. */
#define CACHED_BOUND (SMALL_MAX << LARGE_DOUBLINGS)
#define STEP_SHIFT 3
#define STEPS ((size_t)1 << STEP_SHIFT)
#define FIRST_CLASS (BLOCK_MIN / BLOCK_UNIT)
#define LARGE_CLASSES (LARGE_DOUBLINGS * STEPS)
/* Up to this alignment, a block's size is a multiple of it, so the next block is aligned too. */
#define STRIDE_MOST ((size_t)64)
/* The same for the small blocks of a thread that has no use for the gaps between them. */
#define SMALL_STRIDE_MOST ((size_t)512)

enum family {
    FAMILY_PLAIN,
    FAMILY_ALIGNED,
    FAMILIES,
};

#define CLASS_COUNT (FAMILIES * (SMALL_CLASSES + LARGE_CLASSES))

static inline enum family family_for(size_t alignment)
{
    return alignment > BLOCK_UNIT ? FAMILY_ALIGNED : FAMILY_PLAIN;
}

/* A used block's state says to which family it goes back. */
static inline enum tag_state family_state(enum family family)
{
    return family == FAMILY_ALIGNED ? TAG_ALIGNED : TAG_USED;
}

/* A small block without a stride gets an odd number of units, which no stride gives. Its bin is
 * then its own, and requests that need no such place do not use it up. */
static inline size_t strided_size(size_t size, size_t alignment, bool fills_gaps)
{
    if (alignment <= STRIDE_MOST)
        return align_up(size, alignment);
    if (size > SMALL_MAX)
        return size;
    return fills_gaps && alignment <= SMALL_STRIDE_MOST ? align_up(size, alignment)
                                                        : size | BLOCK_UNIT;
}

/* Counted from 0. A large class holds the sizes above those of the class before, up to its own. */
static inline size_t large_class(size_t size)
{
    const size_t doubling = highest_bit(size - 1);
    return (doubling - SMALL_SHIFT - 1) * STEPS + ((size - 1) >> (doubling - STEP_SHIFT));
}

static inline size_t large_class_size(size_t large)
{
    return (STEPS + 1 + large % STEPS) << (SMALL_SHIFT - STEP_SHIFT + large / STEPS);
}

/* One number for each class of either family, small or large. */
static inline size_t class_number(enum family family, size_t size)
{
    return family * (SMALL_CLASSES + LARGE_CLASSES) +
           (size <= SMALL_MAX ? size / BLOCK_UNIT : SMALL_CLASSES + large_class(size));
}

#endif
