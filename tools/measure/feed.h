/* The same standard input for every run of a program. */
#ifndef FITALLOC_TOOLS_MEASURE_FEED_H
#define FITALLOC_TOOLS_MEASURE_FEED_H

#include "support/supervisor.h"

struct feed {
    int file; /* what the runs read, from `start` */
    off_t start;
    int pipe;   /* what the first run reads instead, or -1 */
    pid_t pump; /* the process that fills both */
};

/* A file is read again, and a terminal or device stands for no input. A pipe is saved as the first
 * run reads it, since it may never end and the program may not want it. */
struct feed feed_open(const struct supervisor *supervisor);

/* The descriptor for the next run. Call feed_end_run() when that has ended. */
int feed_begin_run(const struct feed *feed);
void feed_end_run(struct feed *feed);

#endif
