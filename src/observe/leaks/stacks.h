/* Recognising the stacks of glibc's threads, which it keeps mapped after they end.
 *
 *   | guard | frames, growing down | thread-local storage and the thread's descriptor |
 *
 * glibc does not publish its descriptor. If its shape ever changes, no stack is recognised, all of
 * each is a root, and some leaks go unseen; none is invented. */
#ifndef FITALLOC_OBSERVE_LEAKS_STACKS_H
#define FITALLOC_OBSERVE_LEAKS_STACKS_H

#include "observe/leaks/mappings.h"
#include "observe/leaks/peek.h"

enum stack_owner {
    OWNER_RUNNING,
    OWNER_ENDED,    /* its result waits in the descriptor for pthread_join() */
    OWNER_RELEASED, /* joined or detached: the stack only waits for another thread */
};

struct thread_stack {
    uintptr_t start; /* above the guard */
    uintptr_t descriptor;
    uintptr_t end;
    enum stack_owner owner;
};

/* The lowest stack in `mapping` that starts at or above `from`. */
bool stacks_find(struct peek *peek, const struct mapping *mapping, uintptr_t from,
                 struct thread_stack *stack);

#endif
