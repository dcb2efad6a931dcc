/* Whether a program will load a preloaded library. */
#ifndef FITALLOC_TOOLS_SUPPORT_EXECUTABLE_H
#define FITALLOC_TOOLS_SUPPORT_EXECUTABLE_H

/* Says why, if it will not. `name` is searched for as execvp() would, and a script is judged by its
 * interpreter. */
void executable_warn(const char *name);

#endif
