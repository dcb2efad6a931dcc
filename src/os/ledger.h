/* A list of the mappings that the library has made for itself, so that a dump can tell them from
 * the program's. It takes no lock. */
#ifndef FITALLOC_OS_LEDGER_H
#define FITALLOC_OS_LEDGER_H

#include <stdbool.h>
#include <stddef.h>

/* Once the list is full, which takes thousands of threads, further mappings are left out. */
void ledger_add(void *start, size_t size);

/* Call it before the mapping goes. It ignores an address at which none starts. */
void ledger_remove(const void *start);

/* Whether one starts at this address. */
bool ledger_has(const void *start);

/* The sum of `measure` over the mappings. Another thread may unmap one meanwhile. */
size_t ledger_sum(size_t (*measure)(const void *start, size_t size));

#endif
