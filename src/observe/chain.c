#include "observe/chain.h"

#include "arena/arena_lock.h"
#include "arena/streams.h"
#include "cache/threads.h"
#include "observe/dump/last_lock.h"
#include "observe/sites/blame.h"
#include "options/options.h"
#include "os/report.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct observer *const observers[] = {
    &counters_observer, &leaks_observer, &dump_observer,  &fail_observer,  &operators_observer,
    &sampler_observer,  &sites_observer, &guard_observer, &trace_observer,
};
#define OBSERVER_COUNT (sizeof observers / sizeof observers[0])

/* Those that are on, from the arena outwards. */
static const struct observer *active[OBSERVER_COUNT];
static size_t active_count;
static bool finished;

static void *first_allocate(size_t size, size_t alignment, bool zeroed)
{
    observers_start();
    return observed_calls.allocate(size, alignment, zeroed);
}

static void *first_resize(void *pointer, size_t size)
{
    observers_start();
    return observed_calls.resize(pointer, size);
}

static void first_release(void *pointer, const char *call)
{
    observers_start();
    observed_calls.release(pointer, call);
}

static size_t first_usable_size(void *pointer)
{
    observers_start();
    return observed_calls.usable_size(pointer);
}

struct calls observed_calls = {first_allocate, first_resize, first_release, first_usable_size};

/* No lock: making a second thread allocates, so the first call comes before there is one. */
void observers_start(void)
{
    static bool started;
    if (started)
        return;
    started = true;
    options_read();
    /* So that a heap which never gets a request still names its policy. */
    arena.policy = options.policy;

    struct calls calls = process_calls;
    bool fast = true;
    for (size_t i = OBSERVER_COUNT; options.observed && i-- > 0;) {
        const struct observer *const observer = observers[i];
        const struct calls below = calls;
        if (!observer->start(&calls))
            continue;
        active[active_count++] = observer;
        fast &= memcmp(&calls, &below, sizeof calls) == 0 ||
                (observer->may_be_bypassed != NULL && observer->may_be_bypassed());
    }
    if (options.sites != 0)
        misuse_postscript = blame_report_fault;
    if (active_count > 0)
        observers_claim_process();
    threads_start(fast);
    observed_calls = calls;
}

void observers_before_fork(void)
{
    streams_before_fork();
    for (size_t i = active_count; i-- > 0;) {
        if (active[i]->before_fork != NULL)
            active[i]->before_fork();
    }
    arena_before_fork();
}

static void after_fork(bool child)
{
    arena_after_fork(child);
    for (size_t i = 0; i < active_count; i++) {
        if (active[i]->after_fork != NULL)
            active[i]->after_fork(child);
    }
    streams_after_fork(child);
}

void observers_after_fork_in_parent(void)
{
    after_fork(false);
}

void observers_after_fork_in_child(void)
{
    if (active_count > 0)
        observers_claim_process();
    finished = false;
    report_after_fork();
    threads_after_fork();
    after_fork(true);
}

int observers_finish(enum ending ending, int status)
{
    if (active_count == 0 || !observers_own_process() ||
        __atomic_exchange_n(&finished, true, __ATOMIC_ACQ_REL))
        return status;
    /* From here on, arena_enter() does not wait for a thread that is stuck. */
    if (last_lock_enter())
        arena_leave();
    for (size_t i = active_count; i-- > 0;) {
        if (active[i]->finish != NULL)
            status = active[i]->finish(ending, status);
    }
    return status;
}

static void on_normal_exit(int status, void *unused)
{
    (void)unused;
    const int wanted = observers_finish(ENDING_EXIT, status);
    /* glibc lets a handler call exit(): it runs those that are left, and flushes the streams. */
    if (wanted != status)
        exit(wanted);
}

static void on_quick_exit(void)
{
    observers_finish(ENDING_QUICK_EXIT, -1);
}

void observers_ready(void)
{
    observers_start();
    if (active_count == 0)
        return;
    /* The dynamic linker registers the destructors later than this, so they run earlier. */
    on_exit(on_normal_exit, NULL);
    at_quick_exit(on_quick_exit);
    for (size_t i = 0; i < active_count; i++) {
        if (active[i]->ready != NULL)
            active[i]->ready();
    }
}
