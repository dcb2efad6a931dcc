/* `fitalloc compare`: one trace, or real runs of a program, under every policy. */
#include "support/command.h"
#include "compare/recording.h"
#include "compare/view.h"
#include "measure/view.h"
#include "support/arguments.h"
#include "support/input_file.h"
#include "support/launch.h"
#include "support/message.h"
#include "support/output_file.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    FLAG_JSON,
    FLAG_OUTPUT,
    FLAG_MEASURE,
    FLAG_RUNS,
    FLAG_NO_CACHE,
    FLAG_COUNT
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_JSON] = {.name = "json",
                   .help = "print JSON; a program's own output then goes to standard error"},
    [FLAG_OUTPUT] = {.name = "output",
                     .letter = 'o',
                     .argument = "FILE.html",
                     .help = "also draw the arenas over time, as one offline page"},
    [FLAG_MEASURE] = {.name = "measure",
                      .help = "really run the program under each policy and on glibc, and advise "
                              "from its time and peak RSS"},
    [FLAG_RUNS] = {.name = "runs",
                   .argument = "N",
                   .help = "how often --measure runs each; 5 by default"},
    [FLAG_NO_CACHE] = {.name = "no-cache", .help = "also measure each policy with caches off"},
};

static const struct usage usage = {
    .name = "compare",
    .synopsis = "[--json] [-o FILE.html] TRACE\n[--json] [-o FILE.html] -- PROGRAM [ARGUMENT...]\n"
                "--measure [--runs N] [--no-cache] [--json] -- PROGRAM [ARGUMENT...]",
    .description =
        "Replays a trace under every policy, and recommends one. It models placement\n"
        "with caches off. TRACE is a file from 'fitalloc run --trace', a glibc mtrace\n"
        "log or a malloc-lab .rep file; - is standard input. Given a program, it records\n"
        "the trace first. With --measure there is no model: it times real runs.",
    .flags = flags,
    .epilogue = "Examples:\n  fitalloc compare -o sort.html -- sort /etc/passwd\n"
                "  fitalloc compare --measure -- ls -lR /usr/include",
};

struct request {
    bool json;
    const char *page;
    bool page_on_stdout;
    bool is_program;
    bool measure;
    struct measure_plan plan; /* its runs are 0 unless given */
    char *const *operands;    /* a trace, or a command line */
};

static size_t run_count(const struct arguments *arguments)
{
    const uint64_t runs = argument_count(arguments);
    if (runs < MEASURE_RUNS_LEAST || runs > MEASURE_RUNS_MOST)
        argument_refuse(arguments, "is not from 3 to 1000; fewer runs cannot show what is noise");
    return runs;
}

static void check_measure(const struct request *request)
{
    if (!request->measure && (request->plan.runs != 0 || request->plan.without_caches))
        usage_error(&usage, "--%s needs --measure", request->plan.runs != 0 ? "runs" : "no-cache");
    if (request->measure && !request->is_program)
        usage_error(&usage, "--measure needs -- and a program; a trace cannot be run");
    if (request->measure && request->page != NULL)
        usage_error(&usage, "-o draws a replay, which --measure does not make");
}

static struct request read_request(int argc, char **argv)
{
    struct request request = {0};
    struct arguments arguments = arguments_of(&usage, argc, argv);
    while (arguments_next(&arguments)) {
        if (arguments.flag == FLAG_JSON)
            request.json = true;
        else if (arguments.flag == FLAG_OUTPUT)
            request.page = arguments.value;
        else if (arguments.flag == FLAG_MEASURE)
            request.measure = true;
        else if (arguments.flag == FLAG_RUNS)
            request.plan.runs = run_count(&arguments);
        else
            request.plan.without_caches = true;
    }
    if (arguments.before_dashes > 0 && arguments.operand_count > arguments.before_dashes)
        usage_error(&usage, "give a trace or a program, not both");
    request.is_program = arguments.before_dashes == 0;
    request.operands = arguments.operands;
    check_measure(&request);
    if (request.is_program)
        arguments_expect(&arguments, 1, INT_MAX, "a program");
    else
        arguments_expect(&arguments, 1, 1, "a trace, or -- and a program");
    request.page_on_stdout = request.page != NULL && strcmp(request.page, "-") == 0;
    if (request.page_on_stdout && request.json)
        usage_error(&usage, "--json and -o - both need standard output");
    return request;
}

static void note_recording(struct trace_summary *summary, const struct recording *recording)
{
    const int status = recording->wait_status;
    if (WIFSIGNALED(status))
        ARRAY_PUSH(&summary->notes, must_format("The program was ended by a signal: %s.",
                                                strsignal(WTERMSIG(status))));
    else if (WEXITSTATUS(status) != 0)
        ARRAY_PUSH(&summary->notes,
                   must_format("The program exited with status %d.", WEXITSTATUS(status)));
    if (recording->processes > 1)
        ARRAY_PUSH(&summary->notes, must_format("Of %s processes, this one left the longest trace.",
                                                count_text(recording->processes).text));
}

/* Exits if there is no trace. */
static int record(const struct request *request, struct trace_summary *summary)
{
    const struct recording recording =
        recording_make(request->operands, request->json || request->page_on_stdout);
    const int status = WIFEXITED(recording.wait_status) ? WEXITSTATUS(recording.wait_status) : 0;
    if (recording.descriptor < 0 && (status == STATUS_CANNOT_RUN || status == STATUS_NOT_FOUND))
        leave(status);
    if (recording.descriptor < 0)
        die("%s left no trace, so there is nothing to compare", request->operands[0]);
    note_recording(summary, &recording);
    return recording.descriptor;
}

/* A pipe is copied, to be read once for each policy. A device could fill the disk. */
static int open_trace(const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0 && S_ISCHR(status.st_mode))
        die("%s is a device; give a file or a pipe", path);
    return input_open(path, "");
}

static int measure(const struct request *request)
{
    struct measurement measurement;
    measurement_make(&measurement, request->operands, request->plan);
    struct advice advice = advice_from(&measurement);
    (request->json ? measurement_print_json : measurement_print)(&measurement, &advice);
    advice_finish(&advice);
    measurement_finish(&measurement);
    return STATUS_OK;
}

static int run(int argc, char **argv)
{
    const struct request request = read_request(argc, argv);
    if (request.measure)
        return measure(&request);
    const char *const subject = request.operands[0];
    /* First, so that a bad path does not waste a long run. */
    struct output_file page;
    if (request.page != NULL && !output_open(&page, request.page, subject))
        return STATUS_FAILED;

    struct comparison comparison = {0};
    const int descriptor =
        request.is_program ? record(&request, &comparison.summary) : open_trace(subject);
    if (descriptor < 0)
        leave(STATUS_FAILED);
    if (!comparison_run(&comparison, descriptor, input_name(subject), request.page != NULL))
        leave(STATUS_FAILED);
    close(descriptor);

    if (request.json)
        comparison_print_json(&comparison);
    else if (!request.page_on_stdout)
        comparison_print(&comparison);
    if (request.page != NULL)
        comparison_write_page(page.stream, &comparison);
    comparison_finish(&comparison);
    return request.page == NULL || output_commit(&page) ? STATUS_OK : STATUS_FAILED;
}

const struct command compare_command = {"compare",
                                        "find the policy that suits a program or a trace", run};
