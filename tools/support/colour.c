#include "support/colour.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool is_terminal(FILE *stream)
{
    const char *const kind = getenv("TERM");
    return isatty(fileno(stream)) && (kind == NULL || strcmp(kind, "dumb") != 0);
}

bool colour_is_on(FILE *stream)
{
    const char *const refusal = getenv("NO_COLOR");
    return (refusal == NULL || refusal[0] == '\0') && is_terminal(stream);
}

const char *colour(enum colour which)
{
    /* Blue against yellow stays distinct under the common kinds of colour blindness. */
    static const char *const sequences[] = {
        [COLOUR_RESET] = "\033[0m",    [COLOUR_BOLD] = "\033[1m",    [COLOUR_DIM] = "\033[2m",
        [COLOUR_USED] = "\033[94m",    [COLOUR_CACHED] = "\033[36m", [COLOUR_HOLE] = "\033[33m",
        [COLOUR_ROVER] = "\033[1;35m", [COLOUR_GOOD] = "\033[32m",   [COLOUR_BAD] = "\033[1;31m",
    };
    static bool known, on;
    if (!known) {
        on = colour_is_on(stdout);
        known = true;
    }
    return on ? sequences[which] : "";
}
