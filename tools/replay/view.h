/* Replays, for a terminal and as JSON, on standard output. */
#ifndef FITALLOC_TOOLS_REPLAY_VIEW_H
#define FITALLOC_TOOLS_REPLAY_VIEW_H

#include "replay/summary.h"
#include "support/figures.h"
#include "support/json.h"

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

/* The parts that a comparison prints too. */
void replay_print_heading(const struct trace_summary *summary);
void replay_print_notes(const struct trace_summary *summary);
void replay_json_summary(struct json *json, const struct trace_summary *summary);
void replay_json_figures(struct json *json, const struct replay_figures *figures);

void replay_print(const struct trace_summary *summary, const struct replay_plan *plan);
void replay_print_json(const struct trace_summary *summary, const struct replay_plan *plan);

#endif
