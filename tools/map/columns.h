/* The arena divided into equal columns, with the bytes of each kind in each. */
#ifndef FITALLOC_TOOLS_MAP_COLUMNS_H
#define FITALLOC_TOOLS_MAP_COLUMNS_H

#include "map/kinds.h"

struct column {
    size_t bytes[KIND_COUNT];
};

/* `count` columns must cover the blocks. Release them with free(). */
struct column *columns_of(const struct dump *dump, size_t count, size_t column_bytes);

#endif
