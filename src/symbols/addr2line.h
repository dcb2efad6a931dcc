/* Asking addr2line for functions, files and lines. */
#ifndef FITALLOC_SYMBOLS_ADDR2LINE_H
#define FITALLOC_SYMBOLS_ADDR2LINE_H

#include "os/scratch.h"
#include "symbols/place.h"

#include <stdbool.h>

/* Names each of `places` by its offset in the file at `path`; the names live in `scratch`. A place
 * without a line keeps no function unless it came with one, because addr2line then gives the
 * nearest symbol, however far away that is. False if `program` failed. */
bool addr2line_name(struct scratch *scratch, const char *program, const char *path,
                    struct place *const *places, size_t count);

/* The reading half of it, for the output of `addr2line -afiC`, which it cuts into strings. */
void addr2line_read(struct scratch *scratch, char *output, struct place *const *places,
                    size_t count);

#endif
