/* A place in a program, in words. */
#ifndef FITALLOC_SYMBOLS_PLACE_H
#define FITALLOC_SYMBOLS_PLACE_H

#include <stddef.h>
#include <stdint.h>

/* One line of a call stack. An inlined call makes several from one return address. */
struct place {
    const char *function; /* NULL if unknown */
    const char *file;     /* NULL if unknown */
    uint32_t line;
    const char *module; /* the binary's path; NULL for code outside any, such as a JIT's */
    uint64_t offset;    /* of the return address, as the binary was linked */
    const struct place *inlined_into;
};

/* How many of `places`, which are in the order of their offsets, lie at or below `offset`. */
static inline size_t places_up_to(struct place *const *places, size_t count, uint64_t offset)
{
    size_t first = 0;
    for (size_t after = count; first < after;) {
        const size_t middle = (first + after) / 2;
        if (places[middle]->offset > offset)
            after = middle;
        else
            first = middle + 1;
    }
    return first;
}

#endif
