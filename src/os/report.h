/* One-line messages on standard error, without malloc. Each starts with "fitalloc: ", and control
 * characters in it are escaped. They leave errno alone and are safe in a signal handler. */
#ifndef FITALLOC_OS_REPORT_H
#define FITALLOC_OS_REPORT_H

#include "os/text.h"

/* Keeps hold of today's standard error, for programs that close or reuse descriptor 2 before they
 * end. Call it at start-up if there will be something to say at exit. */
void report_keep_stderr(void);

/* In a forked child. It lets go of a pipe or socket, whose reader would otherwise wait for the end
 * of a daemon that has closed its own descriptors. */
void report_after_fork(void);

/* To the standard error that was kept, if one was, and otherwise to descriptor 2. */
void report(const char *format, ...) PRINTF_LIKE(1, 2);

/* As report(), with "program[pid]: " first. */
void report_process(const char *format, ...) PRINTF_LIKE(1, 2);

/* As report_process(), for the last words before abort(). They go where the program's own would,
 * so that a harness which has redirected descriptor 2 sees them. */
void report_fatal(const char *format, ...) PRINTF_LIKE(1, 2);

/* The name of an errno value in words. strerror() may allocate. */
const char *error_text(int error);

#endif
