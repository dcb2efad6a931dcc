/* Gives the engine the memory for the process's arena and its index. Under the arena lock. */
#ifndef FITALLOC_ARENA_HOST_H
#define FITALLOC_ARENA_HOST_H

#include "core/heap.h"

/* How the arena gets blocks back from the caches. Each is true if it freed any. */
struct reclaimer {
    bool (*before_growth)(struct heap *heap, size_t size);
    bool (*before_failure)(void);
};

/* Set before the first request. */
extern struct reclaimer host_reclaimer;

/* Sets up `arena`, empty. False if the system has no memory for it. */
bool host_start(void);

#endif
