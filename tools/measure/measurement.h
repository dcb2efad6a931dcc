/* Real runs of a program, on glibc and under every policy. */
#ifndef FITALLOC_TOOLS_MEASURE_MEASUREMENT_H
#define FITALLOC_TOOLS_MEASURE_MEASUREMENT_H

#include "measure/sample.h"
#include "measure/setting.h"

#define MEASURE_RUNS_LEAST 3
#define MEASURE_RUNS_MOST 1000

struct measure_plan {
    size_t runs;         /* of each candidate; 0 for the default */
    bool without_caches; /* each policy that way too */
};

struct candidate {
    struct setting setting;
    char *failure; /* "exited with status 3", or NULL; only without one are there samples */
    struct sample samples[QUANTITIES];
};

/* The first two candidates, which never have a failure. */
enum {
    CANDIDATE_GLIBC,
    CANDIDATE_DEFAULT,
};

struct measurement {
    char *command;
    char *tuning; /* the variables that every run had, or "" */
    size_t runs;
    struct candidate candidates[1 + 2 * POLICY_COUNT];
    size_t count;
};

/* Says why and exits, if the program fails on either of the first two or is interrupted. It changes
 * this process's environment. */
void measurement_make(struct measurement *measurement, char *const *program,
                      struct measure_plan plan);

void measurement_finish(struct measurement *measurement);

#endif
