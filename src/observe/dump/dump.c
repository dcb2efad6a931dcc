/* The dump observer, and dumps on request. */
#include "observe/dump/dump.h"

#include "arena/arena.h"
#include "observe/dump/file.h"
#include "observe/dump/metadata.h"
#include "observe/dump/moments.h"
#include "observe/dump/signal_stack.h"
#include "observe/dump/signals.h"
#include "observe/observer.h"
#include "observe/stats/counters.h"
#include "options/options.h"
#include "os/report.h"

#include <errno.h>

#define EXIT_STATUS_MASK 0xff

static struct calls below;

int dump_process_heap(const char *path)
{
    if (!arena_enter())
        return EDEADLK;
    struct dump_facts occasion = {0};
    dump_set_fact(&occasion, FACT_MOMENT, MOMENT_REQUEST);
    const int error = dump_file_write(path, &occasion);
    arena_leave();
    return error;
}

static bool enter_from_call(void)
{
    return observers_own_process() && arena_enter();
}

static void watch_peak(enum peak_check check)
{
    if (options.dump_on.peak && UNLIKELY(peak_is_due(check)) && enter_from_call()) {
        dump_moment_of_peak(check);
        arena_leave();
    }
}

static void *watch_result(void *pointer, size_t size)
{
    if (LIKELY(pointer != NULL)) {
        watch_peak(PEAK_RISING);
    } else if (options.dump_on.oom && enter_from_call()) {
        dump_moment(MOMENT_OOM, size < NO_DETAIL ? size : NO_DETAIL - 1, false);
        arena_leave();
    }
    return pointer;
}

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    signal_stack_ensure();
    return watch_result(below.allocate(size, alignment, zeroed), size);
}

static void *resize(void *pointer, size_t size)
{
    watch_peak(PEAK_TOP);
    return watch_result(below.resize(pointer, size), size);
}

static void release(void *pointer, const char *call)
{
    watch_peak(PEAK_TOP);
    below.release(pointer, call);
}

/* A sample is taken for its low cost, so its dumps go without the counts of calls. A request that
 * fails, and a thread's first few, come here in any case. */
static bool may_be_bypassed(void)
{
    return options.sample != 0 && !options.dump_on.peak && !options.stats;
}

static bool start(struct calls *calls)
{
    const struct dump_moments *const moments = &options.dump_on;
    if (options.dump == NULL) {
        if (moments->peak || moments->oom || moments->signals != 0)
            report("FITALLOC_DUMP_ON needs FITALLOC_DUMP=PATH; ignoring it");
        return false;
    }
    report_keep_stderr();
    dump_moments_start();
    dump_metadata_remember();
    dump_signals_start();
    /* Below this observer, so that a dump made during a call has counted that call. */
    if (!may_be_bypassed())
        counters_wrap(calls);
    below = *calls;
    calls->allocate = allocate;
    calls->resize = resize;
    if (moments->peak)
        calls->release = release;
    return true;
}

static void ready(void)
{
    dump_moments_publish();
    signal_stack_ready();
}

static void after_fork(bool child)
{
    if (child) {
        dump_moments_forked();
        dump_signals_forked();
    }
}

static int finish(enum ending ending, int status)
{
    const bool entered = arena_enter();
    dump_signals_finish(!entered);
    dump_moment(MOMENT_EXIT,
                ending == ENDING_QUICK_EXIT ? NO_DETAIL : (uint64_t)(status & EXIT_STATUS_MASK),
                !entered);
    if (entered)
        arena_leave();
    return status;
}

const struct observer dump_observer = {
    .start = start,
    .may_be_bypassed = may_be_bypassed,
    .ready = ready,
    .after_fork = after_fork,
    .finish = finish,
};
