/* Where a process writes its dump or trace.
 *
 * A relative path means the directory in which the first process started. %p is the pid, and %% a
 * percent sign. Without %p, the first process writes PATH, even after an exec, and its descendants
 * write PATH.PID. Nothing here calls malloc. */
#ifndef FITALLOC_OBSERVE_OUTPUT_PATH_H
#define FITALLOC_OBSERVE_OUTPUT_PATH_H

#include "os/text.h"

#include <limits.h>
#include <stdint.h>
#include <sys/types.h>

struct output_path {
    char pattern[PATH_MAX];
    char directory[PATH_MAX]; /* empty if it is not known, or not needed */
    pid_t first_process;
    uint32_t key;
    bool inherited;
    bool too_long;
};

/* From an observer's `start`: output_path_start(&path, "FITALLOC_DUMP", options.dump). */
void output_path_start(struct output_path *path, const char *variable, const char *value);

/* From its `ready`: tells future descendants, through the environment. */
void output_path_publish(const struct output_path *path);

/* Appends the name that the calling process should use, then `suffix`. False if it is too long.
 * Safe in a signal handler. */
bool output_path_name(const struct output_path *path, const char *suffix, struct text *name);

#endif
