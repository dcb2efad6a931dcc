/* FITALLOC_CHECK for free_sized() and free_aligned_sized(). */
#ifndef FITALLOC_OBSERVE_GUARD_SIZED_H
#define FITALLOC_OBSERVE_GUARD_SIZED_H

#include <stddef.h>

/* Stops the program unless malloc's block was asked for with this size and alignment. Any other
 * pointer is left for the release to judge. */
void sized_check(const char *call, const void *pointer, size_t alignment, size_t size);

#endif
