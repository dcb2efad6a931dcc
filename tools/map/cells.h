/* Residency as the page carries it: a bounded row of cells, each a page if that will do. */
#ifndef FITALLOC_TOOLS_MAP_CELLS_H
#define FITALLOC_TOOLS_MAP_CELLS_H

#include "dump/dump.h"

#define CELLS_MAX ((size_t)1 << 18)
#define CELL_FULL 255

struct cells {
    uint8_t *shares; /* from 0 to CELL_FULL, which is all resident; release it with free() */
    size_t count;
    size_t bytes; /* of each */
    size_t skew;  /* how far into the first one the arena starts */
};

struct cells cells_of(const struct dump *dump);

#endif
