/* Where the arena asks for transparent huge pages. They save most of the cost of page faults, but
 * turn one touched byte into 2 MiB of RSS, so they go only where the heap is dense. */
#ifndef FITALLOC_PAGES_HUGE_PAGES_H
#define FITALLOC_PAGES_HUGE_PAGES_H

#include <stdbool.h>
#include <stddef.h>

/* Where base pages have 4 KiB. */
#define HUGE_PAGE ((size_t)2 << 20)

/* Decides for the bytes from `from` to `to` of the range at `start`, which were just mapped. */
void huge_pages_advise(char *start, size_t from, size_t to, bool small);

/* The range now ends at `size`. */
void huge_pages_forget(size_t size);

#endif
