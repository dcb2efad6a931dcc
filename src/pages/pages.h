/* Which of the arena's pages may have been written. The others read as zero and take no memory:
 * calloc need not clear them, and there is no point in returning them again. All under the arena
 * lock. */
#ifndef FITALLOC_PAGES_PAGES_H
#define FITALLOC_PAGES_PAGES_H

#include "core/tag.h"

struct pages {
    char *start;
    unsigned shift; /* of the page size */
    uint64_t *touched;
    size_t touched_bytes;
};

extern struct pages pages INTERNAL;

struct span {
    char *start;
    char *end;
};

static inline size_t span_size(struct span span)
{
    return span.end > span.start ? (size_t)(span.end - span.start) : 0;
}

/* The bytes that the bitmap takes for an arena of `capacity` bytes. */
size_t pages_bytes(size_t capacity);

/* Moves the bitmap, which has served `old_capacity` bytes at `start`, to larger zeroed memory. */
void pages_move(char *start, void *zeroed, size_t old_capacity);

static inline size_t page_of(const char *address)
{
    return (size_t)(address - pages.start) >> pages.shift;
}

static inline bool page_is_touched(size_t page)
{
    return pages.touched[page / 64] >> page % 64 & 1;
}

/* A quick test that holds for most small spans: they lie on one or two pages, both touched. */
static inline bool pages_known_touched(struct span span)
{
    const size_t first = page_of(span.start);
    const size_t last = page_of(span.end - 1);
    return last - first <= 1 && page_is_touched(first) && page_is_touched(last);
}

/* Marks every page that the span overlaps. */
void pages_touch(struct span span);

/* Marks the whole pages in the span as zero again, after they have been unmapped. */
void pages_forget(struct span span);

/* The longest part of the span that is known to be zero. */
struct span pages_longest_untouched(struct span span);

/* Returns touched whole pages of the span to the system, from its high end, until `wanted` bytes
 * have gone. The result is how many did. */
size_t pages_return(struct span span, size_t wanted);

/* Returns all the whole pages, as a huge page may have brought in some that were never touched.
 * False if the kernel refuses. */
bool pages_return_all(struct span span);

#endif
