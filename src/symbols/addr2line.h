/* Asking a symbolizer for functions, files and lines. They all take the flags of addr2line. */
#ifndef FITALLOC_SYMBOLS_ADDR2LINE_H
#define FITALLOC_SYMBOLS_ADDR2LINE_H

#include "os/scratch.h"
#include "symbols/place.h"
#include "symbols/symbolizer.h"

#include <stdbool.h>

/* Names each of `places`, which are in the order of their offsets in the file at `path`; the names
 * live in `scratch`. A place without debug information keeps no function unless it came with one,
 * because addr2line then gives the nearest symbol, however far away. False if the program failed.
 */
bool addr2line_name(struct scratch *scratch, const struct symbolizer *symbolizer, const char *path,
                    struct place *const *places, size_t count);

/* The reading half of it, for the output of `addr2line -afiC`, which it cuts into strings. */
void addr2line_read(struct scratch *scratch, char *output, struct place *const *places,
                    size_t count);

#endif
