#include "compare/comparison.h"

#include "support/figures.h"
#include "support/message.h"

#include <unistd.h>

/* A saving below this part of the default's peak is not worth a change of policy. */
#define WORTHWHILE_PART 100

#define ADVICE_SETTINGS "Use FITALLOC_POLICY=%s FITALLOC_CACHE=off"
#define ADVICE_DEFAULTS                                                                            \
    "Calls are slower without caches, and RSS may fall less than the arena does. With default "    \
    "options, thread caches decide where small blocks go, so expect little or no saving from "     \
    "FITALLOC_POLICY=%s alone unless the blocks are large."

static bool replay_under(struct comparison *comparison, struct trace_input *input,
                         enum policy policy)
{
    /* The file may still be growing, and every policy must see the same calls. */
    const bool first = policy == POLICY_NEXT;
    const struct replay_plan plan = {
        .policy = policy,
        .stop_at = first ? REPLAY_ALL : comparison->summary.counts.calls,
        .count_visits = true,
        .timeline = comparison->timelines[policy],
    };
    struct replayer replayer;
    bool sound = replayer_run(&replayer, input, &plan);
    comparison->policies[policy] = replayer.figures;
    if (first)
        summary_take(&comparison->summary, &replayer);
    else if (sound && replayer.figures.calls != plan.stop_at)
        sound = trace_input_refuse(input, "the file changed while it was being read");
    replayer_finish(&replayer);
    return sound;
}

static bool is_better(const struct replay_figures *one, const struct replay_figures *other)
{
    if (one->failures != other->failures)
        return one->failures < other->failures;
    return one->peak_arena_bytes < other->peak_arena_bytes;
}

static void recommend(struct comparison *comparison)
{
    const struct replay_figures *const policies = comparison->policies;
    enum policy lowest = POLICY_NEXT;
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        if (is_better(&policies[policy], &policies[lowest]))
            lowest = policy;
    }
    const size_t usual = policies[POLICY_NEXT].peak_arena_bytes;
    const size_t peak = policies[lowest].peak_arena_bytes;
    const char *const name = policy_name(lowest);
    comparison->recommended = lowest;
    if (policies[lowest].failures < policies[POLICY_NEXT].failures) {
        comparison->recommendation = must_format(
            ADVICE_SETTINGS ": it finds room for the most requests. " ADVICE_DEFAULTS, name, name);
    } else if (usual - peak > usual / WORTHWHILE_PART) {
        comparison->recommendation =
            must_format(ADVICE_SETTINGS ": its arena peaks at %s, %s below next fit's with caches "
                                        "off. " ADVICE_DEFAULTS,
                        name, size_text(peak).text, percent_text(usual - peak, usual).text, name);
    } else {
        comparison->recommended = POLICY_NEXT;
        comparison->recommendation =
            must_format("Keep the default, next fit: with FITALLOC_CACHE=off, no policy's arena "
                        "peaks more than %d%% lower. Expect no saving with default options either.",
                        100 / WORTHWHILE_PART);
    }
}

bool comparison_run(struct comparison *comparison, int descriptor, const char *name,
                    bool with_timelines)
{
    struct trace_input *const input = must_allocate(1, sizeof *input);
    const off_t start = lseek(descriptor, 0, SEEK_CUR);
    bool sound = true;
    for (enum policy policy = 0; sound && policy < POLICY_COUNT; policy++) {
        comparison->timelines[policy] = with_timelines ? timeline_create() : NULL;
        lseek(descriptor, start, SEEK_SET);
        sound =
            trace_input_start(input, descriptor, name) && replay_under(comparison, input, policy);
        trace_input_finish(input);
    }
    if (sound)
        recommend(comparison);
    else
        complain("%s: %s", name, input->problem);
    free(input);
    return sound;
}

void comparison_finish(struct comparison *comparison)
{
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++)
        free(comparison->timelines[policy]);
    free(comparison->recommendation);
    summary_finish(&comparison->summary);
}
