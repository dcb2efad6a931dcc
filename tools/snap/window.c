#include "snap/window.h"

#include "core/numbers.h"

#define AHEAD_LEAST ((size_t)1 << 10)
/* Copying this much takes about as long as one more system call. */
#define GAP_MOST ((size_t)8 << 10)

struct window *window_open(const struct target *target)
{
    struct window *const window = must_allocate(1, sizeof *window);
    window->target = target;
    return window;
}

bool window_move(struct window *window, uint64_t address, size_t count)
{
    const struct target *const target = window->target;
    const bool is_near = address - window->start < window->length + GAP_MOST;
    window->ahead = is_near ? clamp(2 * window->ahead, AHEAD_LEAST, WINDOW_BYTES) : AHEAD_LEAST;
    window->start = address;
    window->length = target->read(target, address, window->bytes, window->ahead);
    if (window->length < count)
        window->length = target_read(target, address, window->bytes, count) ? count : 0;
    if (window->length == 0 && window->missing == 0)
        window->missing = address;
    return window->length > 0;
}
