/* Telling the code that wants memory from the code that only fetches it. */
#ifndef FITALLOC_SYMBOLS_WRAPPERS_H
#define FITALLOC_SYMBOLS_WRAPPERS_H

#include "symbols/place.h"

#include <stdbool.h>

/* True in the C, C++ and Rust libraries, and in functions named like xmalloc. */
bool allocates_for_others(const struct place *place);

#endif
