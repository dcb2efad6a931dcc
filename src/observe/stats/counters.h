/* Counts of the program's calls. They are kept only for the summary and for dumps. */
#ifndef FITALLOC_OBSERVE_STATS_COUNTERS_H
#define FITALLOC_OBSERVE_STATS_COUNTERS_H

#include "cache/calls.h"

#include <stddef.h>
#include <stdint.h>

struct counters {
    uint64_t allocations; /* malloc, calloc and the aligned calls */
    uint64_t resizes;
    uint64_t frees;
    uint64_t failures;
    size_t live_bytes;      /* in used blocks, tags included */
    size_t peak_live_bytes; /* exact with one thread; within 32 KiB a thread with more */
};

/* Takes no lock, and is safe in a signal handler. */
struct counters counters_read(void);

/* The live bytes in one read. With threads it is off by up to 1 MiB, or by the limit set below. */
size_t counters_glance(void);

/* A closer limit makes threads touch shared memory more often. */
void counters_limit_error(size_t bytes);

bool counters_are_kept(void);

/* Starts counting, unless that is done: as an observer's `start`. */
void counters_wrap(struct calls *calls);

#endif
