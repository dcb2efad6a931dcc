/* The size classes of the caches: 16-byte steps to 1 KiB, then eight to a doubling up to 32 KiB.
 * A small block's class is its size in units. */
#ifndef FITALLOC_CACHE_CLASSES_H
#define FITALLOC_CACHE_CLASSES_H

#include "core/bit_tree.h"
#include "core/tag.h"

#define SMALL_SHIFT 10
#define SMALL_MAX ((size_t)1 << SMALL_SHIFT)
#define SMALL_CLASSES (SMALL_MAX / BLOCK_UNIT)
#define CACHED_DOUBLINGS 5
#define CACHED_MAX (SMALL_MAX << CACHED_DOUBLINGS)
#define STEP_SHIFT 3
#define STEPS ((size_t)1 << STEP_SHIFT)
#define FIRST_CLASS (BLOCK_MIN / BLOCK_UNIT)
#define CLASS_COUNT (SMALL_CLASSES + CACHED_DOUBLINGS * STEPS + 1)

/* The largest class whose requests a block of `size` bytes can serve. */
static inline size_t class_below(size_t size)
{
    if (size <= SMALL_MAX)
        return size / BLOCK_UNIT;
    const size_t doubling = highest_bit(size);
    return SMALL_CLASSES + (doubling - SMALL_SHIFT - 1) * STEPS + (size >> (doubling - STEP_SHIFT));
}

/* The smallest class whose blocks have `size` bytes. */
static inline size_t class_above(size_t size)
{
    return class_below(size - BLOCK_UNIT) + 1;
}

static inline size_t class_size(size_t size_class)
{
    if (size_class <= SMALL_CLASSES)
        return size_class * BLOCK_UNIT;
    const size_t step = size_class - SMALL_CLASSES;
    return (STEPS + step % STEPS) << (SMALL_SHIFT - STEP_SHIFT + step / STEPS);
}

#endif
