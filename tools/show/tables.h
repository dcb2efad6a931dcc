/* The parts of `show` that `explain` prints too. */
#ifndef FITALLOC_TOOLS_SHOW_TABLES_H
#define FITALLOC_TOOLS_SHOW_TABLES_H

#include "show/footprint.h"

/* The command and the occasion. */
void title_print(const struct dump *dump);

/* "Where it went". If `is_brief`, the small shares make one row. */
void shares_print(const struct dump *dump, const struct footprint *footprint, bool is_brief);

/* Used blocks and holes by size. */
void sizes_print(const struct dump *dump, const struct overview *overview);

#endif
