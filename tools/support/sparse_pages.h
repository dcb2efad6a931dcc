/* Memory for a heap whose payloads are hardly touched, so that only pages with tags cost any. */
#ifndef FITALLOC_TOOLS_SUPPORT_SPARSE_PAGES_H
#define FITALLOC_TOOLS_SUPPORT_SPARSE_PAGES_H

#include "core/walk.h"

/* Zeroed memory that is not counted against the machine's, and has none of the huge pages that
 * would fill its gaps; or NULL, with errno set. It lies at `hint` if that is free and not 0.
 * Release it with memory_unmap(). */
void *sparse_map(uintptr_t hint, size_t size);

/* Gives back the pages of a block or hole, but for the bytes at either end that a hole needs. */
void sparse_discard_inside(const struct heap *heap, const struct walk *at);

#endif
