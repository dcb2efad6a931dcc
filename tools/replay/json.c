#include "replay/view.h"

#include "support/escape.h"
#include "support/json.h"

void replay_json_summary(struct json *json, const struct trace_summary *summary)
{
    const struct replay_figures *const counts = &summary->counts;
    json_string(json, "format", trace_format_name(summary->format));
    json_string(json, "trace", summary->name);
    if (summary->format == FORMAT_NATIVE) {
        json_string(json, "command", summary->run.command);
        json_number(json, "pid", summary->run.pid);
        json_string(json, "recorded_policy", policy_name(summary->run.policy));
        json_bool(json, "recorded_cache", summary->run.cache);
    }
    json_bool(json, "partial", summary->partial);
    json_number(json, "calls", counts->calls);
    json_number(json, "allocations", counts->allocations);
    json_number(json, "resizes", counts->resizes);
    json_number(json, "frees", counts->frees);
    json_number(json, "failed_in_run", counts->failed_in_run);
    json_number(json, "inherited_blocks", counts->inherited_blocks);
    json_number(json, "unknown_blocks", counts->unknown_blocks);
    json_number(json, "reused_names", counts->reused_names);
    json_string(json, "model", REPLAY_MODEL);
    json_key(json, "notes");
    json_open(json, '[');
    for (size_t at = 0; at < summary->notes.count; at++) {
        json_element(json);
        escape_json(stdout, summary->notes.items[at]);
    }
    json_close(json, ']');
}

void replay_json_figures(struct json *json, const struct replay_figures *figures)
{
    const size_t live = figures->peak_live_bytes;
    const size_t overhead = figures->peak_arena_bytes - live;
    json_number(json, "peak_arena_bytes", figures->peak_arena_bytes);
    json_number(json, "peak_live_bytes", live);
    json_number(json, "peak_live_call", figures->peak_live_call);
    json_number(json, "peak_used_bytes", figures->peak_used_bytes);
    json_fraction(json, "overhead", live != 0 ? (double)overhead / (double)live : 0);
    json_number(json, "overhead_bytes", overhead);
    json_number(json, "tag_bytes", figures->tag_bytes);
    json_number(json, "rounding_bytes", figures->rounding_bytes);
    json_number(json, "placement_bytes", figures->placement_bytes);
    json_number(json, "peak_holes", figures->peak_holes);
    json_number(json, "arena_bytes", figures->arena_bytes);
    json_number(json, "live_bytes", figures->live_bytes);
    json_number(json, "used_bytes", figures->end.used_bytes);
    json_number(json, "used_blocks", figures->end.used_blocks);
    json_number(json, "hole_bytes", figures->end.hole_bytes);
    json_number(json, "holes", figures->end.holes);
    json_number(json, "largest_hole", figures->end.largest_hole);
    json_number(json, "failures", figures->failures);
    json_number_or_null(json, "first_failure_call", figures->failures != 0, figures->first_failure);
    json_number(json, "searches", figures->searches);
}

void replay_print_json(const struct trace_summary *summary, const struct replay_plan *plan)
{
    struct json json = {0};
    json_open(&json, '{');
    replay_json_summary(&json, summary);
    json_string(&json, "policy", policy_name(plan->policy));
    json_number_or_null(&json, "arena_max", plan->arena_max != 0, plan->arena_max);
    json_bool(&json, "stopped", summary->counts.stopped);
    replay_json_figures(&json, &summary->counts);
    json_close(&json, '}');
}
