/* The files that people give by mistake. */
#ifndef FITALLOC_TOOLS_INPUT_FOREIGN_H
#define FITALLOC_TOOLS_INPUT_FOREIGN_H

#include <stddef.h>

/* How much of a file of no known kind a message shows. */
#define QUOTED_START 24

/* What a file that starts with these bytes is, and what to do about it, as the words after
 * "this is". NULL if it is of no known kind. The first 8 bytes are enough. */
const char *foreign_kind(const char *start, size_t count);

/* As foreign_kind(), and `foreign_binary` for any other file with many control characters. */
extern const char foreign_binary[];
const char *foreign_to_text(const char *start, size_t count);

#endif
