/* Running a program for its trace alone. */
#ifndef FITALLOC_TOOLS_COMPARE_RECORDING_H
#define FITALLOC_TOOLS_COMPARE_RECORDING_H

#include <stdbool.h>
#include <stddef.h>

struct recording {
    int descriptor;   /* of the longest trace, which has no name any more; -1 if there is none */
    size_t processes; /* that left a trace */
    int wait_status;
};

/* With `keep_stdout_clear`, the program's standard output goes to standard error. An interrupt
 * ends the program and not the command, so that a server can be recorded. */
struct recording recording_make(char *const *program, bool keep_stdout_clear);

#endif
