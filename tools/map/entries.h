/* The blocks as the page carries them: a bounded run of varints, which heap.js reads.
 *
 *   block   units << 2 | state   [site, if used   [size - requested, if the site is not 0]]
 *   group   units << 2 | 3       (blocks, units) for used, hole and cached   [site]
 *
 * Sites are there only if the page lists any. A group stands for neighbouring small blocks, and
 * takes the site of its largest used one. */
#ifndef FITALLOC_TOOLS_MAP_ENTRIES_H
#define FITALLOC_TOOLS_MAP_ENTRIES_H

#include "map/site_list.h"

#define ENTRIES_MAX_BYTES ((size_t)6000000)
#define ENTRIES_MAX ((size_t)2000000)

struct entries {
    uint8_t *bytes; /* release it with free() */
    size_t length;
    size_t count;
    size_t group_blocks; /* the most blocks in a group: 1 if every block stands alone */
    size_t alone_bytes;  /* a block this large is in no group, nor is the rover's or largest hole */
};

/* Groups blocks only if they would pass one of the two limits. */
struct entries entries_of(const struct dump *dump, const struct site_list *sites,
                          size_t largest_hole_offset);

#endif
