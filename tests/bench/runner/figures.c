/* Medians, ratios and means of the results. */
#include "runner.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int ascending(const void *a, const void *b)
{
    const double left = *(const double *)a;
    const double right = *(const double *)b;
    return (left > right) - (left < right);
}

double median(const double *values, size_t count)
{
    if (count == 0)
        return 0;
    double sorted[count];
    memcpy(sorted, values, sizeof sorted);
    qsort(sorted, count, sizeof sorted[0], ascending);
    return (sorted[count / 2] + sorted[(count - 1) / 2]) / 2;
}

double ratio(size_t workload, enum allocator_id allocator, enum measure measure)
{
    const struct series *const own = &results[workload][allocator];
    const struct series *const glibc = &results[workload][GLIBC];
    if (own->count == 0)
        return 0;
    return median(own->value[measure], own->count) / median(glibc->value[measure], glibc->count);
}

/* Half the range of the rounds, as a share of their median. */
double spread(size_t workload, enum allocator_id allocator, enum measure measure)
{
    const struct series *const series = &results[workload][allocator];
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < series->count; i++) {
        least = fmin(least, series->value[measure][i]);
        most = fmax(most, series->value[measure][i]);
    }
    return (most - least) / 2 / median(series->value[measure], series->count);
}

double mean_ratio(enum allocator_id allocator, enum measure measure)
{
    double logarithms = 0;
    double count = 0;
    for (size_t workload = 0; workload < WORKLOAD_COUNT; workload++) {
        if (results[workload][allocator].count > 0) {
            logarithms += log(ratio(workload, allocator, measure));
            count++;
        }
    }
    return count > 0 ? exp(logarithms / count) : 0;
}
