/* The placement policies: their names, and the hole that each one chooses. */
#ifndef FITALLOC_CORE_POLICY_H
#define FITALLOC_CORE_POLICY_H

#include "core/heap.h"

const char *policy_name(enum policy policy);

/* Whether the policy searches the holes by size, which needs the larger kind of index. */
bool policy_needs_sizes(enum policy policy);

/* The hole of at least `size` bytes that the policy prefers, or NULL. With `rejected`, an earlier
 * answer, its next preference. The layout and the rover stay as they are. */
struct hole *policy_choose(struct heap *heap, enum policy policy, size_t size,
                           const struct hole *rejected);

#endif
