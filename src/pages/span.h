/* A range of addresses, and the pages in it. */
#ifndef FITALLOC_PAGES_SPAN_H
#define FITALLOC_PAGES_SPAN_H

#include "core/compiler.h"
#include "core/numbers.h"

/* The size of a huge page where base pages have 4 KiB. */
#define HUGE_PAGE (2 * MIB)

/* The size of a page is 1 << page_shift, once the arena is mapped. */
extern unsigned page_shift INTERNAL;

/* It is empty if it ends before it starts. */
struct span {
    char *start;
    char *end;
};

static inline size_t page_bytes(void)
{
    return (size_t)1 << page_shift;
}

static inline size_t span_size(struct span span)
{
    return excess((uintptr_t)span.end, (uintptr_t)span.start);
}

static inline struct span span_common(struct span a, struct span b)
{
    return (struct span){a.start > b.start ? a.start : b.start, a.end < b.end ? a.end : b.end};
}

/* The whole multiples of `unit` inside a span. */
static inline struct span span_inward(struct span span, size_t unit)
{
    return (struct span){(char *)align_up((uintptr_t)span.start, unit),
                         (char *)align_down((uintptr_t)span.end, unit)};
}

/* Those that it overlaps. */
static inline struct span span_outward(struct span span, size_t unit)
{
    return (struct span){(char *)align_down((uintptr_t)span.start, unit),
                         (char *)align_up((uintptr_t)span.end, unit)};
}

static inline struct span whole_pages(struct span span)
{
    return span_inward(span, page_bytes());
}

static inline struct span covering_pages(struct span span)
{
    return span_outward(span, page_bytes());
}

#endif
