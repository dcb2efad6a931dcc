#include "replay/view.h"

#include "support/escape.h"

#include <string.h>
#include <sys/param.h>

#define COMMAND_WIDTH 86
#define WALK_WITHOUT_FRACTION 100
#define LABEL "%-12s"

const char *policy_column_title(enum policy_column column)
{
    static const char *const titles[POLICY_COLUMNS] = {
        "peak arena", "peak live", "overhead",   "tags",
        "rounding",   "placement", "most holes", "walk",
    };
    return titles[column];
}

struct figure policy_cell(const struct replay_figures *figures, enum policy_column column)
{
    const size_t live = figures->peak_live_bytes;
    struct figure cell = {""};
    switch (column) {
    case COLUMN_PEAK_ARENA:
    case COLUMN_PEAK_LIVE:
        snprintf(cell.text, sizeof cell.text, "%s",
                 size_text(column == COLUMN_PEAK_LIVE ? live : figures->peak_arena_bytes).text);
        return cell;
    case COLUMN_OVERHEAD:
        return percent_text(figures->peak_arena_bytes - live, live);
    case COLUMN_TAGS:
        return percent_text(figures->tag_bytes, live);
    case COLUMN_ROUNDING:
        return percent_text(figures->rounding_bytes, live);
    case COLUMN_PLACEMENT:
        return percent_text(figures->placement_bytes, live);
    case COLUMN_PEAK_HOLES:
        return count_text(figures->peak_holes);
    default:
        if (figures->visits / WALK_WITHOUT_FRACTION > figures->searches)
            return count_text((figures->visits + figures->searches / 2) /
                              MAX(figures->searches, 1));
        snprintf(cell.text, sizeof cell.text, "%.1f",
                 (double)figures->visits / (double)MAX(figures->searches, 1));
        return cell;
    }
}

void replay_write_calls(FILE *out, const struct replay_figures *counts)
{
    const struct calls_text kinds =
        calls_text(counts->allocations, counts->resizes, counts->frees, counts->failed_in_run);
    fprintf(out, "%s: %s", counted(counts->calls, "call").text, kinds.text);
}

void replay_print_heading(const struct trace_summary *summary)
{
    printf(LABEL, summary->format == FORMAT_NATIVE ? "command" : "trace");
    if (summary->format == FORMAT_NATIVE) {
        escape_terminal_cut(stdout, summary->run.command, COMMAND_WIDTH);
    } else {
        escape_terminal(stdout, summary->name);
        printf(" (%s)", trace_format_name(summary->format));
    }
    printf("\n" LABEL, "replayed");
    replay_write_calls(stdout, &summary->counts);
    putchar('\n');
}

void replay_print_notes(const struct trace_summary *summary)
{
    for (size_t at = 0; at < summary->notes.count; at++) {
        escape_terminal(stdout, summary->notes.items[at]);
        putchar('\n');
    }
}

void replay_print(const struct trace_summary *summary, const struct replay_plan *plan)
{
    const struct replay_figures *const figures = &summary->counts;
    replay_print_heading(summary);
    printf(LABEL "%s fit, caches off%s%s\n", "policy", policy_name(plan->policy),
           plan->arena_max != 0 ? ", arena limited to " : "",
           plan->arena_max != 0 ? size_text(plan->arena_max).text : "");
    printf(LABEL "%s\n", "peak arena", size_text(figures->peak_arena_bytes).text);
    printf(LABEL "%s, at call %s\n", "peak live", size_text(figures->peak_live_bytes).text,
           count_text(figures->peak_live_call).text);
    printf(LABEL "%s: tags %s, rounding %s, placement %s\n", "overhead",
           policy_cell(figures, COLUMN_OVERHEAD).text, policy_cell(figures, COLUMN_TAGS).text,
           policy_cell(figures, COLUMN_ROUNDING).text, policy_cell(figures, COLUMN_PLACEMENT).text);
    printf(LABEL "arena %s: %s in %s, %s in %s\n", figures->stopped ? "at the stop" : "at the end",
           size_text(figures->arena_bytes).text, size_text(figures->end.used_bytes).text,
           counted(figures->end.used_blocks, "block").text, size_text(figures->end.hole_bytes).text,
           counted(figures->end.holes, "hole").text);
    replay_print_notes(summary);
}
