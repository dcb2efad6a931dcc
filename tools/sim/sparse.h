/* A heap whose payloads are hardly touched, so that it costs address space and little memory. */
#ifndef FITALLOC_TOOLS_SIM_SPARSE_H
#define FITALLOC_TOOLS_SIM_SPARSE_H

#include "core/heap.h"

/* How much of a payload may be used: all that a smallest block has. */
#define SPARSE_PAYLOAD_BYTES (BLOCK_MIN - TAG_BYTES)

/* It points into itself: do not copy or move one. */
struct sparse {
    struct heap heap;
    struct bit_tree used; /* where used blocks start, in smallest blocks; its user keeps it */
    char *mapping;        /* the index, the tree, and then the arena */
    size_t books_bytes;
    size_t mapping_bytes;
    size_t changes_until_sweep;
};

/* Any policy may be asked for. False, with errno set, if the address space is not to be had. */
bool sparse_open(struct sparse *sparse, size_t bytes, enum policy policy);
void sparse_close(struct sparse *sparse);

/* Call it after changing `changes` blocks. Now and then it gives back the pages that only past
 * blocks touched, or a long run would fill the arena with them. Constant time, amortised. */
void sparse_tidy(struct sparse *sparse, size_t changes);

#endif
