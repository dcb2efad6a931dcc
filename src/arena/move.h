/* Moving a large block's contents without holding them twice. Remapping is not open to us, as the
 * placement rules put the new block at another offset within its page. */
#ifndef FITALLOC_ARENA_MOVE_H
#define FITALLOC_ARENA_MOVE_H

#include "pages/pages.h"

struct move {
    struct span from;
    char *to;
    struct span fresh; /* the untouched part of the destination; empty for a plain copy */
};

/* With the arena lock held, before the destination is marked as touched. */
struct move move_plan(const struct block *from, const struct block *to);

/* Without the lock. It may return the old block's pages as it goes. */
void move_contents(const struct move *move);

#endif
