/* Whether a program will load a preloaded library. */
#ifndef FITALLOC_TOOLS_SUPPORT_EXECUTABLE_H
#define FITALLOC_TOOLS_SUPPORT_EXECUTABLE_H

#include <stdbool.h>

/* Says why, and returns true, if it will not. `name` is searched for as execvp() would, and a
 * script is judged by its interpreter. */
bool executable_warn(const char *name);

/* Whether execvp() would find it. */
bool executable_is_found(const char *name);

#endif
