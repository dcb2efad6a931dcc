/* Address ranges at places of the caller's choosing, which do not count towards the kernel's guess
 * of whether a fork has enough memory. These calls leave errno alone. */
#ifndef FITALLOC_OS_RANGE_H
#define FITALLOC_OS_RANGE_H

#include <stdbool.h>
#include <stddef.h>

enum range_result {
    RANGE_MAPPED,
    RANGE_OCCUPIED, /* another mapping lies there */
    RANGE_REFUSED,
};

/* As range_map(), for a sparse table, at a place that the kernel chooses. NULL on failure. Release
 * it with memory_unmap(). */
void *range_map_table(size_t size);

/* Zeroed, readable and writable, and without huge pages until they are asked for. */
enum range_result range_map(void *address, size_t size);

void range_unmap(void *address, size_t size);

/* Whether nothing lies there. */
bool range_is_vacant(void *address, size_t size);

/* Maps afresh over a range of ours, which drops its pages, locks, protections and advice. */
bool range_renew(void *address, size_t size);

/* Whether a range, after which a page is mapped too, lies within one mapping. */
bool range_is_one_mapping(void *address, size_t size);

/* Moves the pages of one mapping to another range of ours, and leaves zeros behind. That unlocks
 * all of the mapping. After a failure the pages are where they were, but `to` may be unmapped. */
bool range_move(void *from, void *to, size_t size);

/* Whether the kernel would promise this much in one piece: as a rule, up to RAM and swap. */
bool range_is_promised(size_t size);

/* Whether it would map this much without a promise. */
bool range_has_room(size_t size);

#endif
