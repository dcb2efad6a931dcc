/* One trace, replayed under every policy. */
#ifndef FITALLOC_TOOLS_COMPARE_COMPARISON_H
#define FITALLOC_TOOLS_COMPARE_COMPARISON_H

#include "replay/summary.h"

/* Start from a zeroed one. */
struct comparison {
    struct trace_summary summary;
    struct replay_figures policies[POLICY_COUNT];
    struct timeline *timelines[POLICY_COUNT]; /* NULL unless asked for */
    enum policy recommended;
    char *recommendation;
};

/* Reads the file once for each policy, so that only one heap takes memory at a time. False after a
 * message. */
bool comparison_run(struct comparison *comparison, int descriptor, const char *name,
                    bool with_timelines);

void comparison_finish(struct comparison *comparison);

#endif
