#include "measure/measurement.h"

#include "measure/feed.h"
#include "os/system.h"
#include "support/allocate.h"
#include "support/command.h"
#include "support/command_line.h"
#include "support/executable.h"
#include "support/launch.h"
#include "support/library.h"
#include "support/message.h"
#include "support/progress.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define RUNS_USUAL 5

struct bench {
    char *const *program;
    char *library;
    struct supervisor supervisor;
    struct feed feed;
};

struct outcome {
    int wait_status;
    double values[QUANTITIES];
};

static _Noreturn void become(const struct bench *bench, struct setting setting, bool silent)
{
    setting_apply(setting, bench->library);
    dup2(feed_begin_run(&bench->feed), STDIN_FILENO);
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(nowhere, STDOUT_FILENO);
    if (silent)
        dup2(nowhere, STDERR_FILENO);
    launch_exec(bench->program);
}

static struct outcome run_once(struct bench *bench, struct setting setting, bool silent)
{
    const uint64_t start = system_nanoseconds();
    const pid_t child = supervisor_fork(&bench->supervisor);
    if (child < 0)
        leave(launch_complain(bench->program[0], errno));
    if (child == 0)
        become(bench, setting, silent);
    struct rusage usage = {0};
    struct outcome outcome = {.wait_status = supervisor_wait(&bench->supervisor, child, &usage)};
    outcome.values[QUANTITY_SECONDS] = (double)(system_nanoseconds() - start) / SECOND_NANOSECONDS;
    outcome.values[QUANTITY_PEAK_RSS] = (double)usage.ru_maxrss * KIB;
    feed_end_run(&bench->feed);
    if (bench->supervisor.interrupt != 0)
        die("the measurement was stopped by a signal (%s), so there is no advice",
            strsignal(bench->supervisor.interrupt));
    return outcome;
}

static char *failure_text(int wait_status)
{
    return WIFSIGNALED(wait_status)
               ? must_format("was ended by a signal (%s)", strsignal(WTERMSIG(wait_status)))
               : must_format("exited with status %d", WEXITSTATUS(wait_status));
}

/* It fills the kernel's file cache, and shows the program's complaints once. */
static void warm_up(struct bench *bench)
{
    const int status = run_once(bench, (struct setting){0}, false).wait_status;
    const int code = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
    if (status == 0)
        return;
    complain("%s %s on glibc, so there is no advice%s", bench->program[0], failure_text(status),
             code != 0 && code < STATUS_CANNOT_RUN
                 ? "; if that is normal, measure sh -c 'PROGRAM || true'"
                 : "");
    leave(code == STATUS_CANNOT_RUN || code == STATUS_NOT_FOUND ? code : STATUS_FAILED);
}

static void list_candidates(struct measurement *measurement, bool without_caches)
{
    measurement->count = CANDIDATE_DEFAULT;
    for (int cache = true; cache >= !without_caches; cache--)
        for (enum policy policy = 0; policy < POLICY_COUNT; policy++)
            measurement->candidates[measurement->count++].setting =
                (struct setting){true, policy, cache};
}

static void run_candidate(struct bench *bench, struct measurement *measurement, size_t index,
                          size_t round, double *const *series)
{
    struct candidate *const candidate = &measurement->candidates[index];
    if (candidate->failure != NULL)
        return;
    progress_show("round %zu of %zu: %s", round + 1, measurement->runs,
                  setting_name(candidate->setting).text);
    const struct outcome outcome = run_once(bench, candidate->setting, true);
    for (enum quantity quantity = 0; quantity < QUANTITIES; quantity++)
        series[quantity][index * measurement->runs + round] = outcome.values[quantity];
    if (outcome.wait_status == 0)
        return;
    candidate->failure = failure_text(outcome.wait_status);
    if (index <= CANDIDATE_DEFAULT)
        die("%s %s on %s, though its first run on glibc succeeded, so there is no advice",
            bench->program[0], candidate->failure,
            index == CANDIDATE_GLIBC ? "glibc" : "fitalloc with default options");
}

/* The candidates take turns, and each round starts one further on, so that a
 * change in the machine's speed falls on all. */
static void run_rounds(struct bench *bench, struct measurement *measurement)
{
    const size_t runs = measurement->runs, count = measurement->count;
    double *series[QUANTITIES];
    for (enum quantity quantity = 0; quantity < QUANTITIES; quantity++)
        series[quantity] = must_allocate(count * runs, sizeof(double));
    for (size_t round = 0; round < runs; round++)
        for (size_t turn = 0; turn < count; turn++)
            run_candidate(bench, measurement, (round + turn) % count, round, series);
    progress_clear();
    for (enum quantity quantity = 0; quantity < QUANTITIES; quantity++) {
        for (size_t index = 0; index < count; index++)
            measurement->candidates[index].samples[quantity] =
                sample_of(series[quantity] + index * runs, runs);
        free(series[quantity]);
    }
}

void measurement_make(struct measurement *measurement, char *const *program,
                      struct measure_plan plan)
{
    struct bench bench = {.program = program, .library = library_for_preload()};
    if (bench.library == NULL)
        leave(STATUS_FAILED);
    if (executable_warn(program[0]))
        die("no policy would apply, so there is nothing to measure");
    *measurement = (struct measurement){
        .command = command_line_text(program),
        .tuning = setting_clear_environment(),
        .runs = plan.runs != 0 ? plan.runs : RUNS_USUAL,
    };
    list_candidates(measurement, plan.without_caches);

    bench.supervisor = supervisor_start();
    bench.feed = feed_open(&bench.supervisor);
    warm_up(&bench);
    run_rounds(&bench, measurement);
    supervisor_finish(&bench.supervisor);
    close(bench.feed.file);
    free(bench.library);
}

void measurement_finish(struct measurement *measurement)
{
    for (size_t index = 0; index < measurement->count; index++)
        free(measurement->candidates[index].failure);
    free(measurement->command);
    free(measurement->tuning);
}
