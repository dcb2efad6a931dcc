#include "support/progress.h"

#include "support/colour.h"
#include "support/escape.h"

#include <time.h>

#define REDRAW_MILLISECONDS 200
/* A line that wraps cannot be erased. */
#define PROGRESS_COLUMNS 79
#define ERASE_LINE "\r\033[K"

static bool drawn;

static bool is_due(void)
{
    static bool started, wanted;
    static int64_t last;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &clock);
    const int64_t now = clock.tv_sec * 1000 + clock.tv_nsec / 1000000;
    if (!started) {
        started = true;
        wanted = is_terminal(stderr);
        last = now;
    }
    if (!wanted || now - last < REDRAW_MILLISECONDS)
        return false;
    last = now;
    return true;
}

void progress_show(const char *format, ...)
{
    if (!is_due())
        return;
    char line[4 * PROGRESS_COLUMNS];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fputs(ERASE_LINE, stderr);
    escape_terminal_cut(stderr, line, PROGRESS_COLUMNS);
    fflush(stderr);
    drawn = true;
}

void progress_clear(void)
{
    if (!drawn)
        return;
    fputs(ERASE_LINE, stderr);
    fflush(stderr);
    drawn = false;
}
