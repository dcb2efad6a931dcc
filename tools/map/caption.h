/* What the page and the SVG both say about a dump, around the picture. */
#ifndef FITALLOC_TOOLS_MAP_CAPTION_H
#define FITALLOC_TOOLS_MAP_CAPTION_H

#include "map/kinds.h"
#include "support/allocate.h"

struct headline {
    const char *label;
    char *value;
};

/* Its texts are free of control characters, but not yet escaped for a format. */
struct caption {
    char *title;
    char *command;
    ARRAY_OF(struct headline) figures;
    ARRAY_OF(char *) notices;
    size_t kind_bytes[KIND_COUNT];
    size_t largest_hole_offset; /* of the first, if there is a hole */
    bool shows_rover;           /* there is one, and not beyond a bad tag */
};

/* The command is cut to `command_width` characters. */
struct caption caption_of(const struct dump *dump, size_t command_width);
void caption_free(struct caption *caption);

struct grid {
    size_t rows; /* more than half of the most allowed, so the last ones may be empty */
    size_t row_bytes;
};

/* Lays the arena out in rows whose length is a power of two. */
struct grid grid_of(const struct dump *dump, size_t most_rows);

#endif
