/* Colour, only on a terminal and not under NO_COLOR. */
#ifndef FITALLOC_TOOLS_SUPPORT_COLOUR_H
#define FITALLOC_TOOLS_SUPPORT_COLOUR_H

#include <stdbool.h>
#include <stdio.h>

enum colour {
    COLOUR_RESET,
    COLOUR_BOLD,
    COLOUR_DIM,
    COLOUR_USED,
    COLOUR_CACHED,
    COLOUR_HOLE,
    COLOUR_ROVER,
    COLOUR_GOOD,
    COLOUR_BAD,
};

/* Whether `stream` is a terminal that understands escape sequences. */
bool is_terminal(FILE *stream);

bool colour_is_on(FILE *stream);

/* The escape sequence for standard output, or "" where colour is off. */
const char *colour(enum colour which);

#endif
