/* The two forms of `fitalloc show`. */
#ifndef FITALLOC_TOOLS_SHOW_SHOW_H
#define FITALLOC_TOOLS_SHOW_SHOW_H

#include "show/sites.h"

void show_text(const struct dump *dump, const struct overview *overview,
               const struct shown_sites *sites);
void show_json(const struct dump *dump, const struct overview *overview,
               const struct shown_sites *sites);

#endif
