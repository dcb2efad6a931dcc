/* Laying a region out in its buffer. */
#include "core/index.h"
#include "region/public.h"
#include "region/region.h"

#include <string.h>

#define REGION_MAX ((size_t)1 << 40)

struct layout {
    uintptr_t books; /* the index, and then the used bits */
    uintptr_t base;
    size_t size;
};

static size_t books_bytes(size_t arena)
{
    return index_bytes(arena, true) + bits_bytes(arena / BLOCK_UNIT);
}

static struct layout layout_for(const struct region *region, uintptr_t start, size_t arena)
{
    const size_t bytes = books_bytes(arena);
    const bool in_handle = bytes <= sizeof region->inline_books;
    const uintptr_t books =
        in_handle ? (uintptr_t)region->inline_books : align_up(start, sizeof(uint64_t));
    const uintptr_t rest = in_handle ? start : books + bytes;
    return (struct layout){books, align_up(rest + TAG_BYTES, BLOCK_UNIT) - TAG_BYTES, arena};
}

/* The books grow in steps, so the largest arena that fits beside its own is found by bisection. */
static struct layout largest_layout(const struct region *region, uintptr_t start, size_t size)
{
    struct layout best = {0};
    size_t low = 0;
    size_t high = size / BLOCK_UNIT;
    while (low < high) {
        const size_t units = (low + high + 1) / 2;
        const struct layout layout = layout_for(region, start, units * BLOCK_UNIT);
        if (layout.base - start + layout.size + TAG_BYTES <= size) {
            best = layout;
            low = units;
        } else {
            high = units - 1;
        }
    }
    return best;
}

fitalloc_status fitalloc_region_create(fitalloc_region *handle, void *buffer, size_t size,
                                       fitalloc_policy policy)
{
    struct region *const region = region_of(handle);
    memset(handle, 0, sizeof *handle);
    if (size > REGION_MAX || (unsigned)policy >= POLICY_COUNT ||
        !public_buffer_is_valid(buffer, size, handle, sizeof *handle))
        return FITALLOC_INVALID;
    const struct layout layout = largest_layout(region, (uintptr_t)buffer, size);
    if (layout.size < BLOCK_MIN)
        return FITALLOC_NO_ROOM;

    uint8_t *const books = memset((void *)layout.books, 0, books_bytes(layout.size));
    region->used = books + index_bytes(layout.size, true);
    heap_init(&region->heap, &(struct heap_setup){
                                 .base = (void *)layout.base,
                                 .size = layout.size,
                                 .secret = (uintptr_t)handle,
                                 .policy = (enum policy)policy,
                                 .any_policy = true,
                                 .index = books,
                                 .capacity = layout.size,
                             });
    return FITALLOC_OK;
}
