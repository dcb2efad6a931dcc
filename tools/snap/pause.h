/* Keeps a process's threads stopped for as long as the command is at work on it.
 *
 * A child of the command is the tracer. It ends, which lets the threads go, when the command ends
 * or has been silent for a second, as after Ctrl-Z or on a disk that hangs. */
#ifndef FITALLOC_TOOLS_SNAP_PAUSE_H
#define FITALLOC_TOOLS_SNAP_PAUSE_H

#include "snap/tracer.h"

/* A zeroed one is over. */
struct pause {
    pid_t tracer;
    int channel;
};

/* After a refusal it is over. */
struct stop_refusal pause_start(struct pause *pause, const struct stop_order *order);

/* These do nothing to one that is over. */
void pause_extend(const struct pause *pause);
void pause_end(struct pause *pause);

#endif
