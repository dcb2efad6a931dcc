/* Numbers for distinct keys, from 1 in the order in which they are first met. */
#ifndef FITALLOC_TOOLS_SITES_NUMBERING_H
#define FITALLOC_TOOLS_SITES_NUMBERING_H

#include <stdbool.h>
#include <stddef.h>

/* A zeroed one is empty. */
struct numbering {
    void *tree;
    size_t count;
};

/* True if the key is new. It is copied. */
bool numbering_add(struct numbering *numbering, const void *key, size_t bytes, size_t *number);

void numbering_free(struct numbering *numbering);

#endif
