/* Why a heap is larger than its data, in a sentence or two, and what to try next. */
#ifndef FITALLOC_TOOLS_SHOW_VERDICT_H
#define FITALLOC_TOOLS_SHOW_VERDICT_H

#include "show/overview.h"

void verdict_print(const struct dump *dump, const struct overview *overview);

#endif
