/* A heap for the engine's tests, in sparse memory of its own. */
#ifndef FITALLOC_TESTS_HEAP_FIXTURE_H
#define FITALLOC_TESTS_HEAP_FIXTURE_H

#include "core/holes.h"
#include "core/walk.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

struct heap_fixture {
    struct heap heap; /* first, so that the host can find the rest */
    char *memory;
    size_t room;
    void *index;
    size_t index_size;
};

/* An arena of `size` bytes that may grow to `room`. Its index moves each time it doubles. */
void heap_fixture_open(struct heap_fixture *fixture, enum policy policy, size_t size, size_t room);
void heap_fixture_close(struct heap_fixture *fixture);

/* Opens a fixed arena laid out as `layout` says, in bytes: "u32 h64 u48" is a used block, a hole
 * and a used block. The rover is on the first hole. */
void heap_fixture_lay_out(struct heap_fixture *fixture, enum policy policy, const char *layout);

/* The layout in the same form, with a * after the rover's hole. It checks the heap too. */
const char *heap_fixture_layout(const struct heap_fixture *fixture);

static inline uint64_t heap_fixture_random(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return *state >> 33;
}

#endif
