/* The sites that the page names: as many as fit, those with the largest share of a measure first.
 */
#ifndef FITALLOC_TOOLS_MAP_SITE_LIST_H
#define FITALLOC_TOOLS_MAP_SITE_LIST_H

#include "dump/dump.h"

#include <stdio.h>

struct site_list {
    uint32_t *rank; /* by site: its place in the list from 1, or 0; release it with free() */
    uint32_t count;
    size_t left_out; /* of those that have used blocks */
};

/* Writes the members of the page's data that stacks.js describes, each with a comma after it. */
struct site_list site_list_write(FILE *out, const struct dump *dump);

#endif
