/* Tables that are mapped by whichever thread needs them first. */
#ifndef FITALLOC_OS_MAP_ONCE_H
#define FITALLOC_OS_MAP_ONCE_H

#include <stddef.h>

/* What *slot points to, from memory_map() if it was NULL. Of two threads that race, one mapping
 * stays. NULL without memory. */
void *map_once(void **slot, size_t size);

#endif
