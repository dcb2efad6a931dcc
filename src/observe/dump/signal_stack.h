/* A stack for signal handlers in each thread, without which an overflow of its own stack would kill
 * the process before any handler ran. */
#ifndef FITALLOC_OBSERVE_DUMP_SIGNAL_STACK_H
#define FITALLOC_OBSERVE_DUMP_SIGNAL_STACK_H

#include <stdbool.h>

extern __thread bool signal_stack_tried;

/* Once libc works. It serves the calling thread too. */
void signal_stack_ready(void);

/* Gives this thread one until it ends, unless it has its own. It leaves errno alone. */
void signal_stack_provide(void);

static inline void signal_stack_ensure(void)
{
    if (__builtin_expect(!signal_stack_tried, 0))
        signal_stack_provide();
}

#endif
