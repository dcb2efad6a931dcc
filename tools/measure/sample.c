#include "measure/sample.h"

#include <stdlib.h>

/* Other work on the machine only ever adds, so the highest fifth says nothing about the spread. */
#define OUTLIER_DIVISOR 5
/* Many, since so few runs give a poor estimate of the error, and several pairs are compared. */
#define STANDARD_ERRORS 6.0

/* Below these, a difference that repeats is as likely to come from the layout of the addresses. */
static const struct {
    double share;
    double amount;
} floors[QUANTITIES] = {
    [QUANTITY_SECONDS] = {0.03, 0.01},
    [QUANTITY_PEAK_RSS] = {0.02, 1 << 20},
};

static int lower_first(const void *left, const void *right)
{
    const double one = *(const double *)left, other = *(const double *)right;
    return (one > other) - (one < other);
}

static double squared_error(const double *values, size_t count)
{
    const double size = (double)count;
    double mean = 0, squares = 0;
    for (size_t at = 0; at < count; at++)
        mean += values[at] / size;
    for (size_t at = 0; at < count; at++)
        squares += (values[at] - mean) * (values[at] - mean);
    return squares / (size - 1) / size;
}

struct sample sample_of(double *values, size_t count)
{
    qsort(values, count, sizeof *values, lower_first);
    return (struct sample){
        .median = (values[(count - 1) / 2] + values[count / 2]) / 2,
        .least = values[0],
        .most = values[count - 1],
        .squared_error = squared_error(values, count - count / OUTLIER_DIVISOR),
    };
}

double sample_change(const struct sample *base, const struct sample *other, enum quantity quantity)
{
    const double change = other->median - base->median;
    const double size = change < 0 ? -change : change;
    const bool real = base->median > 0 && size > floors[quantity].amount &&
                      size > floors[quantity].share * base->median &&
                      size * size > STANDARD_ERRORS * STANDARD_ERRORS *
                                        (base->squared_error + other->squared_error);
    return real ? change / base->median : 0;
}
