/* The files that people give by mistake. */
#ifndef FITALLOC_TOOLS_INPUT_FOREIGN_H
#define FITALLOC_TOOLS_INPUT_FOREIGN_H

#include <stddef.h>

/* What a file that starts with these bytes is, and what to do about it, as the words after
 * "this is". NULL if it is of no known kind. The first 8 bytes are enough. */
const char *foreign_kind(const char *start, size_t count);

#endif
