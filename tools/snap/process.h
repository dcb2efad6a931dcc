/* The memory of a living process. Reading it neither stops the process nor changes it. */
#ifndef FITALLOC_TOOLS_SNAP_PROCESS_H
#define FITALLOC_TOOLS_SNAP_PROCESS_H

#include "snap/residency.h"
#include "snap/target.h"

#include <sys/types.h>

struct process {
    struct target target; /* first */
    pid_t pid;
    pid_t thread; /* one that was alive, which the first need not be */
    int memory;   /* it reads as empty once the program has ended or called exec */
    struct residency residency;
};

/* False with the target's problem set. Close it in either case. */
bool process_open(struct process *process, pid_t pid, const char *name);
void process_close(struct process *process);

bool process_has_ended(const struct process *process);

/* `deed` is "read" or "stop". Returns false. */
bool process_refuse_permission(struct process *process, const char *deed);

#endif
