/* A process's files under /proc. */
#ifndef FITALLOC_TOOLS_SNAP_PROC_H
#define FITALLOC_TOOLS_SNAP_PROC_H

#include "support/allocate.h"

#include <sys/types.h>

/* Lives until the end of the expression. */
struct proc_path {
    char text[64];
};
struct proc_path proc_path(pid_t thread, const char *file);

typedef ARRAY_OF(pid_t) thread_list;

/* Empty, with errno set, if they cannot be listed. */
thread_list proc_threads(pid_t pid);

/* The start of a file as a string; empty if it cannot be read. */
void proc_read(const char *path, char *text, size_t capacity);

struct proc_status {
    bool is_alive;
    bool is_running;
    pid_t process;
    pid_t tracer; /* or 0 */
};
struct proc_status proc_status(pid_t thread);

/* Whether any of its threads is. */
bool proc_is_running(pid_t pid);

#endif
