/* The index gives the answers that walking the hole list would, in logarithmic time.
 *
 *   starts   one bit for each place where a hole starts: which hole lies before an address
 *   maxima   the largest hole of each 1 KiB cell: the first hole of at least n from an address
 *   masks    the small sizes present in each cell      } only `by_size`: the smallest hole of
 *   ranks    the other holes, by size and then address } at least n
 *
 * It can always be rebuilt from the hole list. */
#ifndef FITALLOC_CORE_INDEX_H
#define FITALLOC_CORE_INDEX_H

#include "core/heap.h"

/* The memory that an index needs for an arena of up to `capacity` bytes: 1.2% of it, or 1.6%
 * `by_size`, and 8 bytes for an arena of up to 512. Most of it is never touched. */
size_t index_bytes(size_t capacity, bool by_size);

void index_init(struct index *index, void *zeroed, size_t capacity, bool by_size);

/* The first hole of at least `size` bytes that starts at or after `offset`, or NULL. */
struct hole *index_first_fit(struct heap *heap, size_t offset, size_t size);

/* The largest hole, the lowest of equals, or NULL. */
struct hole *index_largest(struct heap *heap);

/* The first hole in the order of size and then address that is not below (`size`, `offset`). */
struct hole *index_smallest_fit(struct heap *heap, size_t size, size_t offset);

/* The bulk of the index's memory for the offsets from `from` to `to`, which is zero while no hole
 * starts among them. Returns how many parts that makes. */
#define INDEX_PARTS 3
struct index_part {
    char *start;
    char *end;
};
size_t index_parts(const struct index *index, size_t from, size_t to,
                   struct index_part parts[INDEX_PARTS]);

/* Whether every search would find this hole. For the checker. */
bool index_covers(const struct heap *heap, const struct hole *hole, size_t size);

#endif
