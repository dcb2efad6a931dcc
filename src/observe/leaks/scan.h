/* The search for unreachable blocks in the process's arena. */
#ifndef FITALLOC_OBSERVE_LEAKS_SCAN_H
#define FITALLOC_OBSERVE_LEAKS_SCAN_H

#include "observe/leaks/graph.h"
#include "observe/leaks/peek.h"
#include "observe/leaks/registers.h"

struct leak_scan {
    struct graph graph; /* first, so that its reader can find the rest */
    struct peek *peek;
};

/* Stops the other threads and classifies every block. `mine` is the calling thread's roots, and
 * `going_on` is for world_stop(). Returns why there is no answer, or else NULL, and
 * leak_scan_close() must then be called. */
const char *leak_scan_run(struct leak_scan *scan, const struct registers *mine, bool going_on);

void leak_scan_close(struct leak_scan *scan);

#endif
