/* Bridges: cached blocks that span address space which is not the arena's, so that it still tiles.
 * One spans a mapping in the arena's way for good. Another stands for a large hole that was
 * unmapped when the system refused more address space, until a request needs it again. */
#ifndef FITALLOC_ARENA_BRIDGE_H
#define FITALLOC_ARENA_BRIDGE_H

#include "pages/span.h"

#include <stdbool.h>

/* After a request for a block of `size` has failed, and without the lock. True if it is worth
 * another try. */
bool bridge_make_room(size_t size);

/* With the lock held: the sizes of all bridges, and the unmapped part of each by its number, which
 * is empty past the last. */
size_t bridge_bytes(void);
struct span bridge_gap(size_t number);

#endif
