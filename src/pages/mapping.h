/* The address range under the arena. Nothing is reserved: even an inaccessible reservation would
 * count against `ulimit -v` and mlockall(). The range starts far from other mappings and is
 * extended in place. All under the arena lock. */
#ifndef FITALLOC_PAGES_MAPPING_H
#define FITALLOC_PAGES_MAPPING_H

#include <stdbool.h>
#include <stddef.h>

/* The size of a huge page where base pages have 4 KiB. The range starts at a multiple of it. */
#define MAPPING_STEP ((size_t)2 << 20)

/* Maps the first pages at a random place, and returns it, or NULL. */
char *mapping_start(void);

/* Makes at least the first `size` bytes usable. `small` says that small blocks want them. */
bool mapping_extend(size_t size, bool small);

/* Unmaps the pages that lie wholly past `size` bytes. */
void mapping_shrink(size_t size);

size_t mapping_size(void);

#endif
