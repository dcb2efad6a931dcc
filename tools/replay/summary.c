#include "replay/summary.h"

#include "support/figures.h"

#define NOTE(summary, ...) ARRAY_PUSH(&(summary)->notes, must_format(__VA_ARGS__))

static void note_partial(struct trace_summary *summary)
{
    const char *const cause = summary->format == FORMAT_NATIVE
                                  ? "The program was killed, crashed, called exec or is still "
                                    "running, or the disk filled."
                                  : "The file is cut off.";
    NOTE(summary, "The trace is partial, and was replayed to its last whole record. %s", cause);
}

static void note_names(struct trace_summary *summary)
{
    const struct replay_figures *const counts = &summary->counts;
    const bool mtrace = summary->format == FORMAT_MTRACE;
    if (counts->unknown_blocks > 0)
        NOTE(summary, "%s named a block that was not live%s.",
             counted(counts->unknown_blocks, "call").text,
             mtrace ? ", such as one from before the log began" : ", and did nothing");
    if (counts->reused_names > 0)
        NOTE(summary, "%s reused %s.", counted(counts->reused_names, "call").text,
             mtrace ? "a live address, whose block was taken as freed"
                    : "a live id, whose block stays allocated");
}

static void note_failures(struct trace_summary *summary, const struct replay_plan *plan)
{
    const struct replay_figures *const counts = &summary->counts;
    if (counts->failed_in_run > 0)
        NOTE(summary, "Left out: %s that failed in the recorded run.",
             counted(counts->failed_in_run, "request").text);
    if (counts->failures > 0)
        NOTE(summary, "%s found no room in %s%s, the first at call %s.",
             counted(counts->failures, "request").text,
             plan->arena_max != 0 ? "an arena of " : "the address space",
             plan->arena_max != 0 ? size_text(plan->arena_max).text : "",
             count_text(counts->first_failure).text);
}

void summary_take(struct trace_summary *summary, const struct replayer *replayer)
{
    const struct trace_input *const input = replayer->input;
    summary->name = input->name;
    summary->format = input->format;
    summary->run = input->run;
    summary->counts = replayer->figures;
    summary->partial = input->partial && !replayer->figures.stopped;

    if (summary->partial)
        note_partial(summary);
    for (size_t at = 0; at < input->note_count && !replayer->figures.stopped; at++)
        NOTE(summary, "%s", input->notes[at]);
    if (summary->counts.inherited_blocks > 0)
        NOTE(summary, "This forked process inherited %s. Every policy starts from that layout.",
             counted(summary->counts.inherited_blocks, "block").text);
    note_names(summary);
    note_failures(summary, &replayer->plan);
}

void summary_finish(struct trace_summary *summary)
{
    for (size_t at = 0; at < summary->notes.count; at++)
        free(summary->notes.items[at]);
    free(summary->notes.items);
}
