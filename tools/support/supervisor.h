/* Waiting for programs, while the signals that would end the command end them instead. */
#ifndef FITALLOC_TOOLS_SUPPORT_SUPERVISOR_H
#define FITALLOC_TOOLS_SUPPORT_SUPERVISOR_H

#include <signal.h>
#include <sys/resource.h>

struct supervisor {
    sigset_t awaited;
    sigset_t mask_before;
    int interrupt; /* the last such signal to arrive, or 0 */
};

/* Holds those signals back until supervisor_finish(). */
struct supervisor supervisor_start(void);
void supervisor_finish(const struct supervisor *supervisor);

/* fork(), with the child's signals as they were. */
pid_t supervisor_fork(const struct supervisor *supervisor);

/* Returns the wait status. `usage` may be NULL. */
int supervisor_wait(struct supervisor *supervisor, pid_t child, struct rusage *usage);

#endif
