/* The kinds of memory that a map colours differently. */
#ifndef FITALLOC_TOOLS_MAP_KINDS_H
#define FITALLOC_TOOLS_MAP_KINDS_H

#include "dump/dump.h"

/* In the order in which they are stacked, from the foot of a row. */
enum kind {
    KIND_USED,
    KIND_ABSENT,
    KIND_CACHED,
    KIND_HOLE,
    KIND_RETURNED,
    KIND_COUNT,
};

enum kind kind_of(enum block_state state, bool resident);

/* For the legend. NULL for a kind that this dump cannot tell from another. */
const char *kind_label(enum kind kind, const struct dump *dump);

/* Its name in the palette. */
const char *kind_colour(enum kind kind);

#endif
