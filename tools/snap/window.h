/* Reads a target's memory in rising order with few system calls. It reads further ahead while the
 * wanted places lie close together, and steps over large blocks. */
#ifndef FITALLOC_TOOLS_SNAP_WINDOW_H
#define FITALLOC_TOOLS_SNAP_WINDOW_H

#include "snap/target.h"

#include <string.h>

#define WINDOW_BYTES ((size_t)256 << 10)

struct window {
    const struct target *target;
    uint64_t start;
    size_t length;
    size_t ahead;
    uint64_t missing; /* the first address that could not be read, or 0 */
    char bytes[WINDOW_BYTES];
};

/* Release it with free(). */
struct window *window_open(const struct target *target) NEVER_NULL;

bool window_move(struct window *window, uint64_t address, size_t count);

/* A number of `count` bytes, from 1 to 8; or 0 if it cannot be read. */
static inline uint64_t window_number(struct window *window, uint64_t address, size_t count)
{
    uint64_t number = 0;
    const uint64_t offset = address - window->start;
    if ((offset < window->length && count <= window->length - offset) ||
        window_move(window, address, count))
        memcpy(&number, window->bytes + (address - window->start), count);
    return number;
}

static inline uint64_t window_word(struct window *window, uint64_t address)
{
    return window_number(window, address, sizeof(uint64_t));
}

#endif
