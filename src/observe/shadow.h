/* One word for each block, kept outside the arena where the program's stray writes do not reach.
 * It takes no lock, and memory only for the parts of the arena that are in use. */
#ifndef FITALLOC_OBSERVE_SHADOW_H
#define FITALLOC_OBSERVE_SHADOW_H

#include "core/tag.h"

/* How much of the arena one mapping of words serves. */
#define SHADOW_LEAF_SPAN ((size_t)32 << 20)
#define SHADOW_LEAVES (BLOCK_MAX / SHADOW_LEAF_SPAN + 1)

/* A zeroed one is empty. */
struct shadow {
    uint32_t **leaves;
};

/* The word of the block at `offset`, or NULL if none near it has been claimed. */
static inline uint32_t *shadow_find(const struct shadow *shadow, size_t offset)
{
    uint32_t **const leaves = __atomic_load_n(&shadow->leaves, __ATOMIC_ACQUIRE);
    if (UNLIKELY(leaves == NULL || offset > BLOCK_MAX))
        return NULL;
    uint32_t *const leaf = __atomic_load_n(&leaves[offset / SHADOW_LEAF_SPAN], __ATOMIC_ACQUIRE);
    return LIKELY(leaf != NULL) ? leaf + offset % SHADOW_LEAF_SPAN / BLOCK_MIN : NULL;
}

uint32_t *shadow_extend(struct shadow *shadow, size_t offset);

/* As shadow_find(), but NULL only without memory. A word starts as 0. */
static inline uint32_t *shadow_claim(struct shadow *shadow, size_t offset)
{
    uint32_t *const word = shadow_find(shadow, offset);
    return LIKELY(word != NULL) ? word : shadow_extend(shadow, offset);
}

#endif
