/* `fitalloc replay`: one trace under one policy. */
#include "support/command.h"
#include "format/dump_encode.h"
#include "replay/view.h"
#include "support/arguments.h"
#include "support/help.h"
#include "support/input_file.h"
#include "support/message.h"
#include "support/output_file.h"

#include <string.h>
#include <unistd.h>

enum {
    FLAG_POLICY,
    FLAG_ARENA_MAX,
    FLAG_STOP_AT,
    FLAG_DUMP,
    FLAG_JSON,
    FLAG_COUNT
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_POLICY] = {.name = "policy",
                     .argument = "P",
                     .help = "by default the recorded run's",
                     .choices = policy_choices},
    [FLAG_ARENA_MAX] = {.name = "arena-max",
                        .argument = "N",
                        .help = "the arena's limit, or 0 for none; by default the recorded run's"},
    [FLAG_STOP_AT] = {.name = "stop-at",
                      .argument = "CALL",
                      .help = "stop after this call; the first is 1"},
    [FLAG_DUMP] = {.name = "dump",
                   .argument = "PATH",
                   .help = "write the final heap as a dump, for show, blocks and map"},
    [FLAG_JSON] = {.name = "json", .help = "print JSON"},
};

static const struct usage usage = {
    .name = "replay",
    .synopsis = "[--policy P] [--arena-max N] [--stop-at CALL] [--dump PATH] [--json] TRACE",
    .description = "Runs a trace through the placement engine, with caches off. TRACE is a file\n"
                   "from 'fitalloc run --trace', a glibc mtrace log or a malloc-lab .rep file;\n"
                   "- is standard input.",
    .flags = flags,
    .epilogue = "Example:\n"
                "  fitalloc run --trace sort.trace -- sort /etc/passwd\n"
                "  fitalloc replay --policy best --dump best.heap sort.trace",
};

struct request {
    struct replay_plan plan;
    bool given[FLAG_COUNT];
    const char *dump;
    bool dump_on_stdout;
    const char *trace;
};

static struct request read_request(int argc, char **argv)
{
    struct request request = {.plan.stop_at = REPLAY_ALL};
    struct arguments arguments = arguments_of(&usage, argc, argv);
    while (arguments_next(&arguments)) {
        request.given[arguments.flag] = true;
        if (arguments.flag == FLAG_POLICY)
            request.plan.policy = argument_policy(&arguments);
        else if (arguments.flag == FLAG_ARENA_MAX)
            request.plan.arena_max = argument_size(&arguments);
        else if (arguments.flag == FLAG_STOP_AT)
            request.plan.stop_at = argument_count(&arguments);
        else if (arguments.flag == FLAG_DUMP)
            request.dump = arguments.value;
    }
    arguments_expect(&arguments, 1, 1, "a trace");
    request.trace = arguments.operands[0];
    request.dump_on_stdout = request.dump != NULL && strcmp(request.dump, "-") == 0;
    if (request.dump_on_stdout && request.given[FLAG_JSON])
        usage_error(&usage, "--json and --dump - both need standard output");
    return request;
}

static bool write_bytes(const void *bytes, size_t count, void *stream)
{
    return fwrite(bytes, 1, count, stream) == count;
}

static bool write_dump(struct output_file *file, const struct replayer *replayer)
{
    const struct trace_input *const input = replayer->input;
    const struct replay_figures *const figures = &replayer->figures;
    const char *const command = input->format == FORMAT_NATIVE ? input->run.command : input->name;
    struct dump_metadata metadata = {.source = DUMP_OF_REPLAY,
                                     .command = {command, strlen(command) + 1}};
    dump_set_fact(&metadata.facts, FACT_MOMENT, MOMENT_REQUEST);
    dump_set_fact(&metadata.facts, FACT_DETAIL, figures->calls);
    dump_set_fact(&metadata.facts, FACT_CACHE, false);
    dump_set_fact(&metadata.facts, FACT_ALLOCATIONS, figures->allocations);
    dump_set_fact(&metadata.facts, FACT_RESIZES, figures->resizes);
    dump_set_fact(&metadata.facts, FACT_FREES, figures->frees);
    dump_set_fact(&metadata.facts, FACT_FAILURES, figures->failures + figures->failed_in_run);
    dump_set_fact(&metadata.facts, FACT_PEAK_LIVE_BYTES, figures->peak_used_bytes);
    /* The stream remembers a failed write, and the commit reports it. */
    dump_encode(&replayer->arena.heap, &metadata, write_bytes, file->stream);
    return output_commit(file);
}

static void report(const struct request *request, const struct replayer *replayer)
{
    struct trace_summary summary = {0};
    summary_take(&summary, replayer);
    if (request->given[FLAG_STOP_AT] && replayer->figures.calls < request->plan.stop_at)
        ARRAY_PUSH(&summary.notes, must_format("The trace ends before call %s.",
                                               count_text(request->plan.stop_at).text));
    if (request->dump_on_stdout) {
        for (size_t at = 0; at < summary.notes.count; at++)
            complain("%s", summary.notes.items[at]);
    } else if (request->given[FLAG_JSON]) {
        replay_print_json(&summary, &request->plan);
    } else {
        replay_print(&summary, &request->plan);
    }
    summary_finish(&summary);
}

static bool replay(struct request *request, struct trace_input *input)
{
    if (!request->given[FLAG_POLICY])
        request->plan.policy = input->run.policy;
    if (!request->given[FLAG_ARENA_MAX])
        request->plan.arena_max = input->run.arena_max;
    struct output_file dump;
    if (request->dump != NULL && !output_open(&dump, request->dump, request->trace))
        return false;

    struct replayer replayer;
    bool done = replayer_run(&replayer, input, &request->plan);
    if (!done)
        complain("%s: %s", input->name, input->problem);
    if (!done && request->dump != NULL)
        output_discard(&dump);
    done = done && (request->dump == NULL || write_dump(&dump, &replayer));
    if (done)
        report(request, &replayer);
    replayer_finish(&replayer);
    return done;
}

static int run(int argc, char **argv)
{
    struct request request = read_request(argc, argv);
    const int descriptor = input_open_once(request.trace);
    if (descriptor < 0)
        return STATUS_FAILED;

    struct trace_input *const input = must_allocate(1, sizeof *input);
    const bool started = trace_input_start(input, descriptor, input_name(request.trace));
    if (!started)
        complain("%s: %s", input->name, input->problem);
    const bool done = started && replay(&request, input);
    trace_input_finish(input);
    free(input);
    close(descriptor);
    return done ? STATUS_OK : STATUS_FAILED;
}

const struct command replay_command = {"replay", "run a trace under one policy", run};
