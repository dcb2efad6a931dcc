#include "fail/each.h"

#include "fail/findings.h"
#include "fail/trial.h"
#include "options/options.h"
#include "os/system.h"
#include "support/command.h"
#include "support/figures.h"
#include "support/launch.h"
#include "support/message.h"
#include "support/progress.h"

#include <stdio.h>
#include <string.h>

#define NO_REQUEST UINT64_MAX
#define FIRST_RUN_SECONDS 600
/* Without a limit given, a run may take this many times the first, and this many seconds more. */
#define LIMIT_FACTOR 10
#define LIMIT_EXTRA_SECONDS 3
/* A shell reports a child's death by a signal as this plus the signal. */
#define SHELL_SIGNAL_BASE 128
#define EFFECT_BYTES 64

static const int crash_signals[] = {SIGSEGV, SIGBUS, SIGABRT, SIGILL, SIGFPE, SIGTRAP};

struct campaign {
    struct trials trials;
    struct findings findings;
    uint64_t limit;    /* in nanoseconds */
    uint64_t expected; /* the requests of the run in which none failed */
    uint64_t tried;
    uint64_t survived;
    uint64_t unchecked; /* of those, how many had no leak check */
};

/* The signal that ended the program or, under a shell, its child; 0 if none did. */
static int fatal_signal(struct outcome outcome)
{
    for (size_t i = 0; outcome.end == TRIAL_EXITED && i < COUNT_OF(crash_signals); i++) {
        if (outcome.code == SHELL_SIGNAL_BASE + crash_signals[i])
            return crash_signals[i];
    }
    return outcome.end == TRIAL_KILLED ? outcome.code : 0;
}

/* False if the program survived. */
static bool describe_effect(const struct campaign *campaign, struct outcome outcome,
                            char effect[static EFFECT_BYTES])
{
    const int signal = fatal_signal(outcome);
    if (outcome.end == TRIAL_HUNG)
        snprintf(effect, EFFECT_BYTES, "hang (over %lu s)",
                 campaign->limit / NANOSECONDS_PER_SECOND);
    else if (signal != 0 && sigabbrev_np(signal) != NULL)
        snprintf(effect, EFFECT_BYTES, "crash (SIG%s)", sigabbrev_np(signal));
    else if (signal != 0)
        snprintf(effect, EFFECT_BYTES, "crash (signal %d)", signal);
    else if (campaign->trials.report->failed_leak_checks > 0)
        snprintf(effect, EFFECT_BYTES, "leak");
    else
        return false;
    return true;
}

/* Counts the requests and times the program. False after a message. */
static bool run_unharmed(struct campaign *campaign, unsigned limit_seconds)
{
    const char *const name = campaign->trials.program[0];
    campaign->limit =
        (limit_seconds != 0 ? limit_seconds : FIRST_RUN_SECONDS) * NANOSECONDS_PER_SECOND;
    const uint64_t start = system_nanoseconds();
    const struct outcome outcome = trial_run(&campaign->trials, NO_REQUEST, campaign->limit);
    const uint64_t spent = system_nanoseconds() - start;
    campaign->expected = campaign->trials.report->failure.requests;
    char effect[EFFECT_BYTES];
    if (describe_effect(campaign, outcome, effect)) {
        complain("%s: %s even though no request fails; %s", name, effect,
                 outcome.end == TRIAL_HUNG ? "raise --time-limit" : "run it without --fail-each");
        return false;
    }
    if (campaign->trials.report->failure.processes == 0) {
        complain("%s did not load the library, so no request can be made to fail", name);
        return false;
    }
    if (outcome.code != 0)
        complain("%s exits with status %d even though no request fails", name, outcome.code);
    if (limit_seconds == 0)
        campaign->limit = (spent * LIMIT_FACTOR / NANOSECONDS_PER_SECOND + LIMIT_EXTRA_SECONDS) *
                          NANOSECONDS_PER_SECOND;
    return true;
}

/* Threads and input make the count vary, so this goes on until a run has too few requests. */
static void try_each(struct campaign *campaign)
{
    for (uint64_t request = 1;; request++) {
        progress_show("failing request %s of %s; %s so far", count_text(request).text,
                      count_text(request > campaign->expected ? request : campaign->expected).text,
                      counted(campaign->findings.list.count, "bad site").text);
        const struct outcome outcome = trial_run(&campaign->trials, request, campaign->limit);
        if (campaign->trials.report->failure.own_number == 0) {
            if (request >= campaign->expected)
                return;
            continue;
        }
        campaign->tried++;
        char effect[EFFECT_BYTES];
        if (describe_effect(campaign, outcome, effect)) {
            findings_add(&campaign->findings, effect, &campaign->trials.report->failure);
        } else {
            campaign->survived++;
            campaign->unchecked += options.leaks && campaign->trials.report->leak_checks == 0;
        }
    }
}

static void print_results(const struct campaign *campaign)
{
    progress_clear();
    findings_print(&campaign->findings);
    printf("%s failed in turn: the program handled %s", counted(campaign->tried, "request").text,
           count_text(campaign->survived).text);
    if (campaign->survived < campaign->tried)
        printf(", but not %s from %s", count_text(campaign->tried - campaign->survived).text,
               counted(campaign->findings.list.count, "site").text);
    putchar('\n');
    if (campaign->unchecked > 0)
        printf("%s had no leak check, as happens after _exit()\n",
               counted(campaign->unchecked, "run").text);
}

int fail_each(char *const *program, unsigned time_limit_seconds)
{
    options_read();
    if (options.sites == 0)
        launch_set("FITALLOC_SITES", "on");
    struct campaign campaign = {0};
    trials_open(&campaign.trials, program);
    const bool runs = run_unharmed(&campaign, time_limit_seconds);
    if (runs) {
        try_each(&campaign);
        print_results(&campaign);
    }
    findings_release(&campaign.findings);
    trials_close(&campaign.trials);
    return runs && campaign.survived == campaign.tried ? STATUS_OK : STATUS_FAILED;
}
