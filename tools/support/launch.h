/* Starting a program on the library. */
#ifndef FITALLOC_TOOLS_SUPPORT_LAUNCH_H
#define FITALLOC_TOOLS_SUPPORT_LAUNCH_H

#include <stdbool.h>

/* As a shell's. */
#define STATUS_CANNOT_RUN 126
#define STATUS_NOT_FOUND 127

/* Puts `library` first in this process's LD_PRELOAD. */
void launch_preload(const char *library);

/* Finds the library, does that, and warns if `program` will not load it. False after a message. */
bool launch_prepare(char *const *program);

/* setenv(), or a message and an exit. */
void launch_set(const char *variable, const char *value);

/* Sets FITALLOC_DUMP or FITALLOC_TRACE, and makes the calling process the first for that path even
 * inside another run. After a fork, call it in the child. */
void launch_set_output(const char *variable, const char *path);

/* Such a path for `name` in a folder whose own percent signs stay as they are. To be freed. */
char *launch_pattern(const char *folder, const char *name);

/* Says why a program could not be started, and returns the exit status for that. */
int launch_complain(const char *name, int error);

/* Becomes the program, searching PATH. If it cannot, says why and exits with 126 or 127. */
_Noreturn void launch_exec(char *const *program);

#endif
