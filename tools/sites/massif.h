/* Dumps as snapshots in the format of valgrind's massif, which ms_print reads. */
#ifndef FITALLOC_TOOLS_SITES_MASSIF_H
#define FITALLOC_TOOLS_SITES_MASSIF_H

#include "dump/dump.h"

#include <stdio.h>

/* One snapshot for each dump, in the order of their counts of calls, which stand for time. */
void massif_write(FILE *out, const struct dump *dumps, size_t count);

#endif
