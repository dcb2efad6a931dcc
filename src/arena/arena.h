/* The process's one arena, and the lock that guards its layout. */
#ifndef FITALLOC_ARENA_ARENA_H
#define FITALLOC_ARENA_ARENA_H

#include "core/heap.h"

/* Empty, with a NULL base, until the first request. The base is 8 bytes past a multiple of 2 MiB.
 * Without the lock, only base, size, secret and policy may be read. */
extern struct heap arena INTERNAL;

/* Holds the layout still, so that it can be walked; other threads may still turn cached blocks
 * into used ones and back. False if this thread is inside the engine already, because a signal
 * interrupted it or it is reporting misuse: the heap may then be half-way through a change, and
 * arena_leave() must not be called. */
bool arena_enter(void);
void arena_leave(void);

/* For a signal handler after arena_enter() has failed: `work` runs on this thread as soon as the
 * interrupted call lets go of the lock. A second call before then replaces the first. */
void arena_defer(void (*work)(void));

/* How often the lock has been taken. */
uint64_t arena_lock_count(void);

#endif
