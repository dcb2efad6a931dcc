#include "views/replay_view.h"

#include "support/escape.h"

#include <inttypes.h>

#define TOP_INDENT 2
#define POLICY_INDENT 6

static void put_count(int indent, const char *key, uint64_t value)
{
    printf(",\n%*s\"%s\": %" PRIu64, indent, "", key, value);
}

static void put_text(const char *key, const char *value)
{
    printf(",\n  \"%s\": ", key);
    escape_json(stdout, value);
}

static void put_switch(const char *key, bool value)
{
    printf(",\n  \"%s\": %s", key, value ? "true" : "false");
}

static void put_summary(const struct trace_summary *summary)
{
    const struct replay_figures *const counts = &summary->counts;
    printf("{\n  \"format\": \"%s\"", trace_format_name(summary->format));
    put_text("trace", summary->name);
    if (summary->format == FORMAT_NATIVE) {
        put_text("command", summary->run.command);
        put_count(TOP_INDENT, "pid", summary->run.pid);
        put_text("recorded_policy", policy_name(summary->run.policy));
        put_switch("recorded_cache", summary->run.cache);
    }
    put_switch("partial", summary->partial);
    put_count(TOP_INDENT, "calls", counts->calls);
    put_count(TOP_INDENT, "allocations", counts->allocations);
    put_count(TOP_INDENT, "resizes", counts->resizes);
    put_count(TOP_INDENT, "frees", counts->frees);
    put_count(TOP_INDENT, "failed_in_run", counts->failed_in_run);
    put_count(TOP_INDENT, "inherited_blocks", counts->inherited_blocks);
    put_count(TOP_INDENT, "unknown_blocks", counts->unknown_blocks);
    put_count(TOP_INDENT, "reused_names", counts->reused_names);
    put_text("model", COMPARISON_MODEL);
    printf(",\n  \"notes\": [");
    for (size_t at = 0; at < summary->notes.count; at++) {
        printf("%s", at > 0 ? ", " : "");
        escape_json(stdout, summary->notes.items[at]);
    }
    putchar(']');
}

static void put_figures(int indent, const struct replay_figures *figures)
{
    const size_t live = figures->peak_live_bytes;
    const size_t overhead = figures->peak_arena_bytes - live;
    printf("\n%*s\"peak_arena_bytes\": %zu", indent, "", figures->peak_arena_bytes);
    put_count(indent, "peak_live_bytes", live);
    put_count(indent, "peak_live_call", figures->peak_live_call);
    put_count(indent, "peak_used_bytes", figures->peak_used_bytes);
    printf(",\n%*s\"overhead\": %.6f", indent, "", live != 0 ? (double)overhead / (double)live : 0);
    put_count(indent, "overhead_bytes", overhead);
    put_count(indent, "tag_bytes", figures->tag_bytes);
    put_count(indent, "rounding_bytes", figures->rounding_bytes);
    put_count(indent, "placement_bytes", figures->placement_bytes);
    put_count(indent, "peak_holes", figures->peak_holes);
    put_count(indent, "arena_bytes", figures->arena_bytes);
    put_count(indent, "live_bytes", figures->live_bytes);
    put_count(indent, "used_bytes", figures->end.used_bytes);
    put_count(indent, "used_blocks", figures->end.used_blocks);
    put_count(indent, "hole_bytes", figures->end.hole_bytes);
    put_count(indent, "holes", figures->end.holes);
    put_count(indent, "largest_hole", figures->end.largest_hole);
    put_count(indent, "failures", figures->failures);
    put_count(indent, "first_failure_call", figures->first_failure);
    put_count(indent, "searches", figures->searches);
}

void replay_print_json(const struct trace_summary *summary, const struct replay_plan *plan)
{
    put_summary(summary);
    put_text("policy", policy_name(plan->policy));
    put_count(TOP_INDENT, "arena_max", plan->arena_max);
    put_switch("stopped", summary->counts.stopped);
    putchar(',');
    put_figures(TOP_INDENT, &summary->counts);
    puts("\n}");
}

void comparison_print_json(const struct comparison *comparison)
{
    put_summary(&comparison->summary);
    printf(",\n  \"policies\": {");
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        printf("%s\n    \"%s\": {", policy > 0 ? "," : "", policy_name(policy));
        put_figures(POLICY_INDENT, &comparison->policies[policy]);
        put_count(POLICY_INDENT, "holes_visited", comparison->policies[policy].visits);
        printf("\n    }");
    }
    printf("\n  }");
    put_text("recommended_policy", policy_name(comparison->recommended));
    put_text("recommendation", comparison->recommendation);
    puts("\n}");
}
