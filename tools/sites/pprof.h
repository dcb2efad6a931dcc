/* A dump as a heap profile for pprof: Go's four sample types, and one for pinned bytes. */
#ifndef FITALLOC_TOOLS_SITES_PPROF_H
#define FITALLOC_TOOLS_SITES_PPROF_H

#include "dump/dump.h"

#include <stdio.h>

void pprof_write(FILE *out, const struct dump *dump);

#endif
