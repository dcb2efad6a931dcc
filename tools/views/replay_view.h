/* Replays and comparisons, for a terminal and as JSON, on standard output. */
#ifndef FITALLOC_TOOLS_VIEWS_REPLAY_VIEW_H
#define FITALLOC_TOOLS_VIEWS_REPLAY_VIEW_H

#include "replay/comparison.h"
#include "support/figures.h"

enum policy_column {
    COLUMN_PEAK_ARENA,
    COLUMN_PEAK_LIVE,
    COLUMN_OVERHEAD,
    COLUMN_TAGS,
    COLUMN_ROUNDING,
    COLUMN_PLACEMENT,
    COLUMN_PEAK_HOLES,
    COLUMN_VISITS,
    POLICY_COLUMNS,
};

#define POLICY_TABLE_KEY                                                                           \
    "Overhead is the peak arena's excess over peak live bytes: tags + rounding + placement.\n"     \
    "Walk is the holes that a plain list would visit in an average search."

const char *policy_column_title(enum policy_column column);
struct figure policy_cell(const struct replay_figures *figures, enum policy_column column);

/* "12 calls: 6 allocations, 1 resize, 5 frees" */
void replay_write_calls(FILE *out, const struct replay_figures *counts);

void replay_print(const struct trace_summary *summary, const struct replay_plan *plan);
void replay_print_json(const struct trace_summary *summary, const struct replay_plan *plan);

void comparison_print(const struct comparison *comparison);
void comparison_print_json(const struct comparison *comparison);

/* The page needs the comparison's timelines. */
void comparison_write_page(FILE *out, const struct comparison *comparison);

#endif
