/* The arena as a few lines of characters. */
#ifndef FITALLOC_TOOLS_SHOW_TEXT_MAP_H
#define FITALLOC_TOOLS_SHOW_TEXT_MAP_H

#include "dump/dump.h"

#define TEXT_MAP_COLUMNS ((size_t)76)
#define TEXT_MAP_ROWS ((size_t)3)
#define TEXT_MAP_CELLS (TEXT_MAP_COLUMNS * TEXT_MAP_ROWS)

struct text_map_cell {
    size_t used;
    size_t cached;
    size_t hole;
    size_t resident;
};

struct text_map {
    size_t cell_bytes;
    size_t current; /* the cell that the next block starts in */
    struct text_map_cell cells[TEXT_MAP_CELLS];
};

void text_map_start(struct text_map *map, const struct dump *dump);

/* In address order. */
void text_map_add(struct text_map *map, const struct dump_block *block);

void text_map_print(const struct text_map *map, const struct dump *dump);

#endif
