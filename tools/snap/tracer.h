/* Stops a process's threads with ptrace, until the caller's process ends.
 *
 * Nothing here changes a register, sends a signal or takes one away. So the kernel restores all
 * that was when the tracer goes, at whatever instant and by whatever cause. */
#ifndef FITALLOC_TOOLS_SNAP_TRACER_H
#define FITALLOC_TOOLS_SNAP_TRACER_H

#include <stdbool.h>
#include <sys/types.h>

struct stop_order {
    pid_t pid;
    /* Otherwise it spares the threads that sleep in a call which a stop could cut short, such as
     * epoll_wait() or write(). */
    bool stops_all;
    /* The holder of the lock is let run to its end, as far as that takes only a moment. */
    bool (*is_locked)(void *context);
    void *context;
};

struct stop_refusal {
    int error;    /* 0 for none */
    pid_t tracer; /* who is in the way, or 0 */
};

struct stop_refusal tracer_stop(const struct stop_order *order);

#endif
