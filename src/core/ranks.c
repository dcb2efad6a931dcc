#include "core/ranks.h"

static size_t rank_of(size_t size)
{
    const size_t doubling = highest_bit(size);
    return (doubling - highest_bit(RANKED_MIN)) * 2 + (size >> (doubling - 1) & 1);
}

size_t ranks_count(size_t capacity)
{
    return capacity < RANKED_MIN ? 0 : rank_of(capacity) + 1;
}

/* A parent outranks its children. A hash of the address balances the tree and takes no room. */
static uint64_t priority(const struct hole *hole)
{
    const uint64_t mixed = (uintptr_t)hole * UINT64_C(0x9e3779b97f4a7c15);
    return (mixed ^ mixed >> 32) * UINT64_C(0xd6e8feb86659fd93);
}

static bool is_below(const struct hole *hole, size_t size, const void *address)
{
    const size_t own = hole_size(hole);
    return own < size || (own == size && (uintptr_t)hole < (uintptr_t)address);
}

/* A child link lies in freed memory, so it is checked before it is followed. */
ALWAYS_INLINE struct hole *child_of(struct heap *heap, const struct hole *parent, bool above)
{
    struct hole *const child = parent->child[above];
    if (child == NULL || LIKELY(heap_has_hole(heap, child)))
        return child;
    heap_fail(heap, FAULT_LINKS, parent, hole_size(parent));
    return NULL;
}

void ranks_add(struct heap *heap, struct hole *hole, size_t size)
{
    const size_t rank = rank_of(size);
    const uint64_t own = priority(hole);
    struct hole **link = &heap->index.ranks[rank];
    struct hole *node = *link;
    while (node != NULL && priority(node) > own) {
        const bool above = is_below(node, size, hole);
        link = &node->child[above];
        node = child_of(heap, node, above);
    }
    *link = hole;

    /* What hung there is split between the hole's two sides. */
    struct hole **side[2] = {&hole->child[0], &hole->child[1]};
    while (node != NULL) {
        const bool below = is_below(node, size, hole);
        *side[!below] = node;
        side[!below] = &node->child[below];
        node = child_of(heap, node, below);
    }
    *side[0] = *side[1] = NULL;
    heap->index.ranks_in_use |= UINT64_C(1) << rank;
}

void ranks_remove(struct heap *heap, struct hole *hole, size_t size)
{
    const size_t rank = rank_of(size);
    struct hole **link = &heap->index.ranks[rank];
    struct hole *node = *link;
    while (node != NULL && node != hole) {
        const bool above = is_below(node, size, hole);
        link = &node->child[above];
        node = child_of(heap, node, above);
    }
    if (node == NULL) {
        heap_fail(heap, FAULT_LINKS, hole, size);
        return;
    }

    struct hole *side[2] = {child_of(heap, hole, false), child_of(heap, hole, true)};
    while (side[0] != NULL && side[1] != NULL) {
        const bool above = priority(side[1]) > priority(side[0]);
        *link = side[above];
        link = &side[above]->child[!above];
        side[above] = child_of(heap, side[above], !above);
    }
    *link = side[0] != NULL ? side[0] : side[1];
    if (heap->index.ranks[rank] == NULL)
        heap->index.ranks_in_use &= ~(UINT64_C(1) << rank);
}

struct hole *ranks_ceiling(struct heap *heap, size_t size, const void *address)
{
    const size_t lowest = size < RANKED_MIN ? 0 : rank_of(size);
    for (uint64_t ranks = heap->index.ranks_in_use >> lowest << lowest; ranks != 0;
         ranks &= ranks - 1) {
        struct hole *found = NULL;
        for (struct hole *node = heap->index.ranks[lowest_bit(ranks)]; node != NULL;) {
            heap->index.steps++;
            const bool below = is_below(node, size, address);
            found = below ? found : node;
            node = child_of(heap, node, below);
        }
        if (found != NULL)
            return found;
    }
    return NULL;
}

bool ranks_have(const struct heap *heap, const struct hole *hole, size_t size)
{
    const struct hole *node = heap->index.ranks[rank_of(size)];
    /* The bound ends a walk round links that have been made into a circle. */
    for (size_t depth = 0; depth < heap->holes && heap_has_hole(heap, node); depth++) {
        if (node == hole)
            return (hole->child[0] == NULL || heap_has_hole(heap, hole->child[0])) &&
                   (hole->child[1] == NULL || heap_has_hole(heap, hole->child[1]));
        node = node->child[is_below(node, size, hole)];
    }
    return false;
}
