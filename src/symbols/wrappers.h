/* Telling the code that wants memory from the code that only fetches it. */
#ifndef FITALLOC_SYMBOLS_WRAPPERS_H
#define FITALLOC_SYMBOLS_WRAPPERS_H

#include "symbols/place.h"

#include <stdbool.h>

enum code_kind {
    CODE_OWN,
    CODE_HELPER,  /* built into the program: a library's templates, or a wrapper such as xmalloc */
    CODE_RUNTIME, /* the shared C and C++ libraries, and the program's entry point */
};

enum code_kind code_kind_of(const struct place *place);

/* Any form of C++'s operator new. */
bool is_operator_new(const struct place *place);

#endif
