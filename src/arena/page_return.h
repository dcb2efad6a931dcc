/* When the pages of holes go back to the system. All under the arena lock. */
#ifndef FITALLOC_ARENA_PAGE_RETURN_H
#define FITALLOC_ARENA_PAGE_RETURN_H

#include "core/hole.h"
#include "pages/pages.h"

/* Call after marking pages as touched. */
void page_return_after_touch(void);

/* The clock is read once for this much freed or newly touched. */
#define REVIEW_BYTES ((size_t)512 << 10)

extern size_t freed_since_review INTERNAL;
void page_return_review(const struct hole *hole, size_t size);

/* Call after freeing `size` bytes. `hole` is the one that they became part of. */
ALWAYS_INLINE void page_return_after_free(const struct hole *hole, size_t size)
{
    freed_since_review += size;
    if (UNLIKELY(freed_since_review >= REVIEW_BYTES))
        page_return_review(hole, size);
}

/* Returns every whole page of every hole. True if that lowered the RSS. */
bool page_return_all(void);

/* Free memory up to this much is never returned unasked. */
void page_return_set_floor(size_t bytes);

#endif
