/* Choosing the program that reads debug information. */
#ifndef FITALLOC_SYMBOLS_SYMBOLIZER_H
#define FITALLOC_SYMBOLS_SYMBOLIZER_H

#include "os/scratch.h"

#include <stdbool.h>

struct symbolizer {
    const char *path; /* NULL if there is none */
    bool is_binutils; /* or unknown, and so perhaps a script that runs it */
};

/* The one that FITALLOC_ADDR2LINE names, or else the best in the first folder on PATH that has
 * any. It says on stderr what it could not find. */
struct symbolizer symbolizer_find(struct scratch *scratch);

#endif
