/* Why a process or a heap is larger than its data, in a few sentences, and what to do about it. */
#ifndef FITALLOC_TOOLS_SHOW_VERDICT_H
#define FITALLOC_TOOLS_SHOW_VERDICT_H

#include "show/footprint.h"

enum question {
    WHY_LARGER_THAN_DATA,
    WHY_SO_LARGE, /* the data itself may be the answer */
};

/* The largest resident share that is not data. The footprint must have residency. */
enum share verdict_cause(const struct footprint *footprint);

/* About the RSS where the dump has residency, and else about the arena. Of a corrupt heap it gives
 * the fault instead. */
void verdict_print(const struct dump *dump, const struct overview *overview,
                   const struct footprint *footprint, enum question question);

/* "The arena is 8.0 MiB, 2.0 times its 4.0 MiB of data", and how much is resident. */
void verdict_print_arena(const struct dump *dump, const struct footprint *footprint);

#endif
