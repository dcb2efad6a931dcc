/* From classified blocks to the report: grouping by site, suppressing and printing. */
#ifndef FITALLOC_OBSERVE_LEAKS_VERDICT_H
#define FITALLOC_OBSERVE_LEAKS_VERDICT_H

#include "observe/leaks/graph.h"
#include "observe/leaks/suppressions.h"

enum finding {
    FOUND_NOTHING,
    FOUND_LEAKS,
    FOUND_NO_ANSWER,
};

/* What the process does after a check. */
enum sequel {
    SEQUEL_EXIT,
    SEQUEL_DEATH, /* by a signal */
    SEQUEL_GOING_ON,
};

/* It reports leaks, and prints nothing if there are none. */
enum finding verdict_report(struct graph *graph, const struct suppressions *suppressions,
                            enum sequel sequel);

#endif
