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

/* Without the lock: gives up the arena's large holes unless there is address space for `size` bytes
 * besides. */
void bridge_spare(size_t size);

/* The sizes of all bridges. */
size_t bridge_bytes(void);

/* With the lock held: the first stretch of the arena's own memory that ends after `from`. It is
 * empty if there is none. */
struct span bridge_own_part(const void *from);

#endif
