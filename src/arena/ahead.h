/* Huge pages without caches, where there are no stretches: while the arena grows by small blocks,
 * whose tags prove it dense, the huge page past its end is filled ahead. Under the arena lock. */
#ifndef FITALLOC_ARENA_AHEAD_H
#define FITALLOC_ARENA_AHEAD_H

#include <stddef.h>

/* After the arena has grown from `old_size` for a block of `size`. */
void ahead_after_growth(size_t old_size, size_t size);

#endif
