/* The process heap as a whole, for glibc's reporting and tuning calls. */
#ifndef FITALLOC_CACHE_USAGE_H
#define FITALLOC_CACHE_USAGE_H

#include <stdbool.h>
#include <stddef.h>

/* used + cached + hole bytes = arena bytes. A cached block counts as its class's size, and what it
 * has over that as used. */
struct usage {
    size_t arena_bytes;
    size_t peak_arena_bytes;
    size_t used_bytes;
    size_t cached_bytes;
    size_t hole_bytes;
    size_t holes;
    size_t tail_bytes; /* of the hole at the arena's end */
};

/* Linear in the threads, not in the blocks. */
struct usage usage_read(void);

/* Empties the caches, then returns every whole free page. True if any went. */
bool usage_trim(void);

/* Free memory up to this much stays resident until usage_trim(). */
void usage_keep(size_t bytes);

#endif
