/* The summary that FITALLOC_STATS prints at exit. */
#ifndef FITALLOC_OBSERVE_SUMMARY_H
#define FITALLOC_OBSERVE_SUMMARY_H

#include "observe/counters.h"

void summary_print(struct counters counters);

#endif
