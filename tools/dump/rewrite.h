/* A copy of a dump with one section new. The others stay byte for byte, unknown ones included. */
#ifndef FITALLOC_TOOLS_DUMP_REWRITE_H
#define FITALLOC_TOOLS_DUMP_REWRITE_H

#include "dump/model.h"

#include <stdio.h>

void dump_rewrite(FILE *out, const struct dump *dump, enum dump_section section,
                  const uint8_t *body, size_t bytes);

#endif
