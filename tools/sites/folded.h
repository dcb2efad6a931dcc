/* The input of flame graphs: a line for each stack, "main;load;parse 4096". */
#ifndef FITALLOC_TOOLS_SITES_FOLDED_H
#define FITALLOC_TOOLS_SITES_FOLDED_H

#include "sites/ranking.h"

void folded_write(FILE *out, const struct site_namer *namer, struct site_totals *totals,
                  enum site_measure measure);

#endif
