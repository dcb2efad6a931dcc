/* Observers: the features that watch a process's calls, or act when it ends.
 *
 * Those that are on form a chain between the libc names and the arena. While none of them replaces
 * a call that it must always see, the fast path bypasses the chain, so a feature that is off costs
 * nothing. */
#ifndef FITALLOC_OBSERVE_OBSERVER_H
#define FITALLOC_OBSERVE_OBSERVER_H

#include "cache/calls.h"
#include "core/compiler.h"

enum ending {
    ENDING_EXIT,       /* exit() or a return from main, after every destructor */
    ENDING_QUICK_EXIT, /* after the program's handlers; the status is not known, and given as -1 */
    ENDING_IMMEDIATE,  /* _exit() or _Exit(), perhaps from a signal handler */
};

/* Every member but `start` may be NULL, and is called only if `start` returned true. */
struct observer {
    /* Called once, after the options are read and before the first request is served, which may be
     * before libc has started: it must not allocate. `calls` holds the calls below this observer;
     * it keeps a copy, and replaces those that it wants to see. False if the feature is off. */
    bool (*start)(struct calls *calls);
    /* Whether it can do without the calls that a thread's cache serves. */
    bool (*may_be_bypassed)(void);
    /* From the library's constructor: libc works, and allocating is allowed. */
    void (*ready)(void);
    /* Outermost first, before the arena lock is taken. Between the two calls the forking thread
     * may allocate, from other libraries' fork handlers. */
    void (*before_fork)(void);
    void (*after_fork)(bool child);
    /* At most once in a process, and never in a vfork child. Returns the exit status to use. */
    int (*finish)(enum ending ending, int status);
};

/* From the program inwards. They finish in this order too. */
extern const struct observer counters_observer;
extern const struct observer leaks_observer;
extern const struct observer dump_observer;
extern const struct observer fail_observer;
extern const struct observer operators_observer;
extern const struct observer sampler_observer;
extern const struct observer sites_observer;
extern const struct observer guard_observer;
extern const struct observer trace_observer;

/* At start-up, and in the child of a fork. */
void observers_claim_process(void);

/* False in a child that the fork handlers have not seen, such as vfork's, which may share its
 * parent's memory and must change nothing. */
bool observers_own_process(void);

#endif
