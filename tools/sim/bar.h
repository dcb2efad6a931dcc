/* The picture of memory that a terminal gets after each command. */
#ifndef FITALLOC_TOOLS_SIM_BAR_H
#define FITALLOC_TOOLS_SIM_BAR_H

#include "sim/model.h"

/* The bar, a mark under the rover for next fit, and a line of totals. */
void bar_print(struct model *model);

#endif
