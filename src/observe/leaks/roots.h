/* The roots of a leak scan: registers, and all the memory outside the arena that the process has
 * written, less the dead parts of stacks. That covers globals, thread-local storage, and whatever
 * the program has mapped for itself. */
#ifndef FITALLOC_OBSERVE_LEAKS_ROOTS_H
#define FITALLOC_OBSERVE_LEAKS_ROOTS_H

#include "observe/leaks/graph.h"
#include "observe/leaks/peek.h"
#include "observe/leaks/world.h"

/* Follows them all. `threads` includes the calling one. False, with errno set, if the mappings
 * cannot be listed. */
bool roots_follow(struct graph *graph, struct peek *peek, const struct stopped_thread *threads);

/* Follows the words between two addresses, whatever their protection. */
void roots_follow_range(struct graph *graph, struct peek *peek, uintptr_t start, uintptr_t end);

#endif
