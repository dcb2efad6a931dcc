/* A set of numbers as a bitmap, under levels that have a bit for each word that is not empty. */
#ifndef FITALLOC_CORE_BIT_TREE_H
#define FITALLOC_CORE_BIT_TREE_H

#include "core/numbers.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BIT_TREE_LEVELS 7
#define BIT_TREE_NONE SIZE_MAX

struct bit_tree {
    uint64_t *level[BIT_TREE_LEVELS]; /* from the bitmap up to a single word */
    size_t depth;
};

/* Places a tree for numbers below `count` in zeroed memory, and returns the bytes that it takes.
 * With a NULL tree it only measures. */
size_t bit_tree_place(struct bit_tree *tree, char *memory, size_t count);

static inline bool bit_tree_has(const struct bit_tree *tree, size_t number)
{
    return tree->level[0][number / 64] >> number % 64 & 1;
}

static inline void bit_tree_add(struct bit_tree *tree, size_t number)
{
    for (size_t level = 0;; number /= 64) {
        uint64_t *const word = &tree->level[level][number / 64];
        const uint64_t old = *word;
        *word = old | UINT64_C(1) << number % 64;
        if (old != 0 || ++level == tree->depth)
            return;
    }
}

static inline void bit_tree_remove(struct bit_tree *tree, size_t number)
{
    for (size_t level = 0;; number /= 64) {
        uint64_t *const word = &tree->level[level][number / 64];
        *word &= ~(UINT64_C(1) << number % 64);
        if (*word != 0 || ++level == tree->depth)
            return;
    }
}

/* The largest member under bit `number` of `level`, which must be set. */
static inline size_t bit_tree_descend(const struct bit_tree *tree, size_t level, size_t number)
{
    while (level-- > 0)
        number = number * 64 + highest_bit(tree->level[level][number]);
    return number;
}

/* The largest member below `number`, or BIT_TREE_NONE. */
static inline size_t bit_tree_before(const struct bit_tree *tree, size_t number)
{
    for (size_t level = 0; level < tree->depth; level++, number /= 64) {
        const uint64_t below = tree->level[level][number / 64] & ((UINT64_C(1) << number % 64) - 1);
        if (below != 0)
            return bit_tree_descend(tree, level, number / 64 * 64 + highest_bit(below));
    }
    return BIT_TREE_NONE;
}

/* The largest member of a tree that is not empty. */
static inline size_t bit_tree_last(const struct bit_tree *tree)
{
    return bit_tree_descend(tree, tree->depth, 0);
}

#endif
