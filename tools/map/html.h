/* The map as one offline page, of under 10 MB whatever the dump. */
#ifndef FITALLOC_TOOLS_MAP_HTML_H
#define FITALLOC_TOOLS_MAP_HTML_H

#include "dump/dump.h"

#include <stdio.h>

void map_write_html(FILE *out, const struct dump *dump);

#endif
