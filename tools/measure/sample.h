/* The values of one quantity over several runs, and whether two such samples really differ. */
#ifndef FITALLOC_TOOLS_MEASURE_SAMPLE_H
#define FITALLOC_TOOLS_MEASURE_SAMPLE_H

#include <stdbool.h>
#include <stddef.h>

enum quantity {
    QUANTITY_SECONDS,
    QUANTITY_PEAK_RSS, /* in bytes */
    QUANTITIES,
};

struct sample {
    double median;
    double least;
    double most;
    double squared_error; /* of the mean */
};

/* Sorts the values, of which there are three or more. */
struct sample sample_of(double *values, size_t count);

/* By what share of `base` the other is higher, or lower if negative; 0 if that is noise. */
double sample_change(const struct sample *base, const struct sample *other, enum quantity quantity);

#endif
