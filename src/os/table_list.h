/* A list of the mappings that the library has made for itself, so that a dump can tell them from
 * the program's. It takes no lock. */
#ifndef FITALLOC_OS_TABLE_LIST_H
#define FITALLOC_OS_TABLE_LIST_H

#include "format/descriptor.h"

extern const struct described_tables table_list_described;

/* Once the list is full, which takes thousands of threads, further mappings are left out. */
void table_list_add(void *start, size_t size);

/* Call it before the mapping goes. It ignores an address at which none starts. */
void table_list_remove(const void *start);

/* Whether one starts at this address. */
bool table_list_has(const void *start);

/* The sum of `measure` over the mappings. Another thread may unmap one meanwhile. */
size_t table_list_sum(size_t (*measure)(const void *start, size_t size));

#endif
