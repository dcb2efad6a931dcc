#include "core/bit_tree.h"

size_t bit_tree_place(struct bit_tree *tree, char *memory, size_t count)
{
    size_t words[BIT_TREE_LEVELS];
    size_t depth = 0;
    do {
        count = count > 64 ? (count + 63) / 64 : 1;
        words[depth++] = count;
    } while (count > 1);

    /* The top comes first, so that a small heap touches few pages. */
    size_t bytes = 0;
    for (size_t level = depth; level-- > 0; bytes += words[level] * sizeof(uint64_t)) {
        if (tree != NULL)
            tree->level[level] = (uint64_t *)(void *)(memory + bytes);
    }
    if (tree != NULL)
        tree->depth = depth;
    return bytes;
}
