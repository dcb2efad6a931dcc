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

static double paired(const struct series *own, const struct series *base, enum measure measure)
{
    double ratios[MOST_ROUNDS];
    const size_t count = own->count < base->count ? own->count : base->count;
    for (size_t round = 0; round < count; round++)
        ratios[round] = own->value[measure][round] / base->value[measure][round];
    return median(ratios, count);
}

enum allocator_id setting_for(size_t workload, enum allocator_id id)
{
    if (id >= FITALLOC || id % 2 == 0)
        return id;
    const struct series *const plain = &results[workload][id];
    const struct series *const huge = plain + 1;
    if (plain->count != huge->count)
        return huge->count > plain->count ? id + 1 : id;
    return huge->count > 0 && paired(huge, plain, TIME) < 1 ? id + 1 : id;
}

static const struct series *series_for(size_t workload, enum allocator_id id)
{
    return &results[workload][setting_for(workload, id)];
}

double ratio(size_t workload, enum allocator_id id, enum allocator_id base, enum measure measure)
{
    return paired(series_for(workload, id), series_for(workload, base), measure);
}

enum allocator_id quickest_peer(size_t workload)
{
    enum allocator_id quickest = GLIBC;
    EACH_PEER (id) {
        const double relative = ratio(workload, id, quickest, TIME);
        if (relative > 0 && (relative < 1 || quickest == GLIBC))
            quickest = id;
    }
    return quickest;
}

/* The workloads' errors are independent, so the variances of their means add up. */
struct mean mean_ratio(enum group group, enum allocator_id id, enum allocator_id base,
                       enum measure measure)
{
    double sum = 0, variance = 0, count = 0, freedom = 0;
    for (size_t workload = 0; workload < WORKLOAD_COUNT; workload++) {
        const struct series *const own = series_for(workload, id);
        const struct series *const other = series_for(workload, base);
        const size_t rounds = own->count < other->count ? own->count : other->count;
        if (workloads[workload].group != group || rounds == 0)
            continue;
        double total = 0, squares = 0;
        for (size_t round = 0; round < rounds; round++) {
            const double logarithm = log(own->value[measure][round] / other->value[measure][round]);
            total += logarithm;
            squares += logarithm * logarithm;
        }
        const double n = (double)rounds;
        sum += total / n;
        variance += rounds > 1 ? fmax(0, squares - total * total / n) / (n - 1) / n : 0;
        freedom += n - 1;
        count++;
    }
    if (count == 0)
        return (struct mean){0, 0};
    /* Within 5% of Student's t from three degrees of freedom on. */
    const double t = 1.96 + 2.4 / freedom + 3 / (freedom * freedom);
    return (struct mean){exp(sum / count),
                         freedom > 0 ? expm1(t * sqrt(variance) / count) : INFINITY};
}

enum allocator_id quickest_peer_of(enum group group)
{
    enum allocator_id quickest = GLIBC;
    EACH_PEER (id) {
        const double relative = mean_ratio(group, id, quickest, TIME).value;
        if (relative > 0 && (relative < 1 || quickest == GLIBC))
            quickest = id;
    }
    return quickest;
}
