/* How many holes a plain walk of the list would visit, found without walking.
 *
 * Best and worst fit read the whole list, as does any search that ends in growth. First and next
 * fit read from their starting point to the hole that they choose, which is a count of the holes
 * in a range of addresses: a tree of counts over the index's bitmap of hole starts gives it. */
#ifndef FITALLOC_TOOLS_REPLAY_LIST_WALK_H
#define FITALLOC_TOOLS_REPLAY_LIST_WALK_H

#include "core/heap.h"

#define LIST_WALK_LEVELS 9

/* Start from a zeroed one, and set `on` if the policy needs the counts. */
struct list_walk {
    bool on;
    size_t capacity; /* of the index that the counts were made for */
    size_t bytes;
    size_t depth;
    uint32_t *level[LIST_WALK_LEVELS];
};

/* The heap before a search. */
struct search {
    size_t holes;
    size_t size;
    size_t start; /* the offset from which a walk would set out */
};

static inline bool list_walk_needs_counts(enum policy policy)
{
    return policy == POLICY_NEXT || policy == POLICY_FIRST;
}

static inline struct search search_about_to_start(const struct heap *heap)
{
    const bool roving = heap->policy == POLICY_NEXT && heap->rover != NULL;
    return (struct search){heap->holes, heap->size, roving ? heap_offset(heap, heap->rover) : 0};
}

/* Right after a search, which placed `found` or, with NULL, nothing. It updates the counts too. */
size_t list_walk_visits(struct list_walk *walk, const struct heap *heap,
                        const struct search *search, const struct block *found);

/* Holes may have come or gone at either end of the `size` bytes at `block`. */
void list_walk_update(struct list_walk *walk, const struct heap *heap, const struct block *block,
                      size_t size);

/* After any other change. */
void list_walk_recount(struct list_walk *walk, const struct heap *heap);

void list_walk_finish(struct list_walk *walk);

#endif
