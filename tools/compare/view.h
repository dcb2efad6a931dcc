/* Comparisons, for a terminal, as JSON and as a page. */
#ifndef FITALLOC_TOOLS_COMPARE_VIEW_H
#define FITALLOC_TOOLS_COMPARE_VIEW_H

#include "compare/comparison.h"
#include "replay/view.h"

#define MEASURE_LEAD "To measure real runs: "
#define MEASURE_COMMAND "fitalloc compare --measure --no-cache -- PROGRAM"

void comparison_print(const struct comparison *comparison);
void comparison_print_json(const struct comparison *comparison);

/* The page needs the comparison's timelines. */
void comparison_write_page(FILE *out, const struct comparison *comparison);

#endif
