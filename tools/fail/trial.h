/* One run of a program, in which one request fails. */
#ifndef FITALLOC_TOOLS_FAIL_TRIAL_H
#define FITALLOC_TOOLS_FAIL_TRIAL_H

#include "format/trial_report.h"

#include <signal.h>
#include <sys/types.h>

#define NANOSECONDS_PER_SECOND UINT64_C(1000000000)

/* What all the runs of a program share. */
struct trials {
    char *const *program;
    const struct trial_report *report; /* of the latest run */
    int report_file;
    off_t input_start; /* -1 if standard input cannot be read twice; runs then get none */
    sigset_t awaited;
};

enum trial_end {
    TRIAL_EXITED,
    TRIAL_KILLED,
    TRIAL_HUNG,
};

struct outcome {
    enum trial_end end;
    int code; /* the exit status or the signal */
};

void trials_open(struct trials *trials, char *const *program);
void trials_close(struct trials *trials);

/* The program's output is discarded, and whatever it leaves running in its process group is killed.
 * If this process is told to end meanwhile, it ends the run first. Exits if the program cannot be
 * started. */
struct outcome trial_run(const struct trials *trials, uint64_t fail_at, uint64_t limit_nanoseconds);

#endif
