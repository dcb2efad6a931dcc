/* What to do, from a measurement. Only differences beyond noise count. */
#ifndef FITALLOC_TOOLS_MEASURE_ADVICE_H
#define FITALLOC_TOOLS_MEASURE_ADVICE_H

#include "measure/measurement.h"
#include "support/allocate.h"

struct advice {
    /* The best of fitalloc's candidates: the default, unless another beats it in one quantity and
     * loses in neither. */
    const struct candidate *chosen;
    bool glibc_wins; /* it beats that one in the same way */
    char *recommendation;
    ARRAY_OF(char *) notes;
};

struct advice advice_from(const struct measurement *measurement);
void advice_finish(struct advice *advice);

/* As sample_change(). */
double candidate_change(const struct candidate *base, const struct candidate *other,
                        enum quantity quantity);

#endif
