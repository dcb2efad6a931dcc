/* Running another program from inside someone else's process, unnoticed: no SIGCHLD, no child for
 * their wait() to find, no fork handlers, no shell and no malloc. */
#ifndef FITALLOC_OS_CHILD_H
#define FITALLOC_OS_CHILD_H

#include "os/scratch.h"

#include <stdbool.h>

/* As getenv(), which the program may have replaced. */
const char *child_variable(const char *name);

/* The path of the program `name`, from the absolute folders on PATH, or NULL. A name with a slash
 * is a path already. */
char *child_find_program(struct scratch *scratch, const char *name);

/* The same for the first folder that has any of `names`, which end in NULL. */
char *child_find_any(struct scratch *scratch, const char *const *names);

/* Runs arguments[0], a path, and returns what it wrote on standard output, with a NUL after it.
 * NULL if it failed or ran for over `seconds`. Of the environment it gets only PATH and
 * LD_LIBRARY_PATH, so it is not preloaded and its messages are not translated. */
char *child_output(struct scratch *scratch, char *const *arguments, unsigned seconds);

#endif
