/* Dumps of another process's heap, taken from outside it. */
#ifndef FITALLOC_TOOLS_SNAP_SNAP_H
#define FITALLOC_TOOLS_SNAP_SNAP_H

#include "dump/dump.h"

#include <sys/types.h>

struct snap {
    struct dump dump; /* in a nameless file */
    bool is_taken;
    char *message;                           /* why not; or else a warning, or NULL */
    char name[sizeof "process -2147483648"]; /* the dump points to it */
};

/* These print nothing. Free the message, and close the dump if it was taken. */
void snap_take_process(struct snap *snap, pid_t pid);

/* From a regular file, which it takes over. */
void snap_take_core(struct snap *snap, int descriptor, const char *name);

#endif
