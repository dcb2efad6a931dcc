/* A growing heap whose payloads are never written, so that only the pages with tags cost memory. */
#ifndef FITALLOC_TOOLS_REPLAY_SPARSE_HEAP_H
#define FITALLOC_TOOLS_REPLAY_SPARSE_HEAP_H

#include "core/heap.h"

struct sparse_heap {
    struct heap heap; /* first, so that the host can find the rest */
    char *space;      /* the address space set aside for the arena */
    size_t space_bytes;
    size_t dense_end; /* in that space, how far huge pages have been considered */
    void *index;
    size_t index_bytes;
    long faults_when_tidy;
    size_t refused_size; /* an arena that this process had no room for, or 0 */
};

/* `limit` is 0 for none. */
void sparse_heap_start(struct sparse_heap *sparse, enum policy policy, size_t limit);
void sparse_heap_finish(struct sparse_heap *sparse);

/* Moves an empty arena to `base` or, failing that, to where aligned blocks fall as they do there.
 */
void sparse_heap_match(struct sparse_heap *sparse, uint64_t base);

/* Call it now and then. Once pages that held tags only in the past outweigh those that
 * `used_blocks` need, it gives them back. */
void sparse_heap_tidy(struct sparse_heap *sparse, size_t used_blocks);

#endif
