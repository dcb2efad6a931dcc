/* From classified blocks to the report: grouping by site, suppressing and printing. */
#ifndef FITALLOC_OBSERVE_LEAKS_VERDICT_H
#define FITALLOC_OBSERVE_LEAKS_VERDICT_H

#include "observe/leaks/graph.h"
#include "observe/leaks/suppressions.h"

/* True if there are leaks, which it has reported. It prints nothing otherwise. */
bool verdict_report(struct graph *graph, const struct suppressions *suppressions);

#endif
