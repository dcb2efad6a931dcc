/* A measurement and its advice, on standard output. */
#ifndef FITALLOC_TOOLS_MEASURE_VIEW_H
#define FITALLOC_TOOLS_MEASURE_VIEW_H

#include "measure/advice.h"

void measurement_print(const struct measurement *measurement, const struct advice *advice);
void measurement_print_json(const struct measurement *measurement, const struct advice *advice);

#endif
