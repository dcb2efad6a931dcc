/* The map as a still picture, of bounded size and with no script. */
#ifndef FITALLOC_TOOLS_MAP_SVG_H
#define FITALLOC_TOOLS_MAP_SVG_H

#include "dump/dump.h"

#include <stdio.h>

void map_write_svg(FILE *out, const struct dump *dump);

#endif
