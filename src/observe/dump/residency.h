/* Which of the library's pages are in memory. The caller holds the arena lock. */
#ifndef FITALLOC_OBSERVE_DUMP_RESIDENCY_H
#define FITALLOC_OBSERVE_DUMP_RESIDENCY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Forgets earlier answers. False if the arena is empty or the kernel will not say. */
bool residency_start(void);

/* After that, for a page of the arena. It is cheapest in rising order. */
bool residency_of_page(uintptr_t page);

/* The bytes of the pages that are known to be resident. */
size_t residency_of_arena(void);
size_t residency_of_tables(void);

#endif
