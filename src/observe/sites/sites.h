/* Sites: the call stacks that allocate, and each used block's site and requested size.
 *
 * The tables lie outside the arena, in mappings of their own, and hold no address of a block, so a
 * leak scan may read them like any other memory. These calls take no lock, do not call malloc, and
 * leave errno alone. With sites off they all report nothing. */
#ifndef FITALLOC_OBSERVE_SITES_SITES_H
#define FITALLOC_OBSERVE_SITES_SITES_H

#include "observe/origins.h"

/* The caller's stack, without the library's own frames. */
uint32_t sites_capture(void);

/* Every site so far is below this. */
uint32_t sites_end(void);

/* False unless `payload` is a block that the program holds, and sites are not a sample. While a
 * release or a resize passes through the observers below, that thread still gets the old answer;
 * afterwards it is gone. */
bool sites_origin(const void *payload, struct block_origin *origin);

struct dump_sites;

/* NULL when sites are off. */
const struct dump_sites *sites_for_dump(void);

#endif
