#include "observe/dump/moments.h"

#include "arena/arena.h"
#include "observe/dump/file.h"
#include "observe/output_path.h"
#include "options/options.h"
#include "os/report.h"

#include <errno.h>

/* With steps of an eighth, all the dumps together cost about nine times the last. */
#define PEAK_STEP_DIVISOR 8
#define PEAK_STEP_LEAST ((size_t)1024)

static struct output_path path;

/* Written under the arena lock. */
static struct {
    size_t arena_mark; /* PATH.peak is renewed when either mark is passed */
    size_t taken_mark;
    unsigned snapshots;
    bool wrote_oom;
    bool ended;
    int last_error;
    char name[PATH_MAX];
} state;

void dump_moments_start(void)
{
    output_path_start(&path, "FITALLOC_DUMP", options.dump);
}

void dump_moments_publish(void)
{
    output_path_publish(&path);
}

/* The marks stay, or every fork of a large program would write a peak of its own at once. */
void dump_moments_forked(void)
{
    state.snapshots = 0;
    state.wrote_oom = state.ended = false;
    state.last_error = 0;
}

static size_t glance(const size_t *value)
{
    return __atomic_load_n(value, __ATOMIC_RELAXED);
}

/* Without the lock the two figures may not belong together; dump_moment() asks again with it. */
bool dump_peak_is_due(void)
{
    const size_t size = glance(&arena.size);
    return size > glance(&state.arena_mark) ||
           size > glance(&state.taken_mark) + glance(&arena.hole_bytes);
}

static size_t mark_after(size_t mark, size_t reached)
{
    const size_t next = reached + reached / PEAK_STEP_DIVISOR + PEAK_STEP_LEAST;
    return next > mark ? next : mark;
}

static bool claim_peak(void)
{
    if (!dump_peak_is_due())
        return false;
    __atomic_store_n(&state.arena_mark, mark_after(state.arena_mark, arena.size), __ATOMIC_RELAXED);
    __atomic_store_n(&state.taken_mark, mark_after(state.taken_mark, arena.size - arena.hole_bytes),
                     __ATOMIC_RELAXED);
    return true;
}

static bool is_ending(enum dump_moment moment)
{
    return moment == MOMENT_EXIT || moment == MOMENT_FATAL;
}

/* Whether the moment gets a file, and how that file's name ends. */
static bool claim(enum dump_moment moment, struct text *suffix)
{
    if (is_ending(moment)) {
        state.ended = true;
        return true;
    }
    /* The process could vanish under another thread's dump, and leave its temporary file. */
    if (state.ended)
        return false;
    if (moment == MOMENT_PEAK) {
        text_format(suffix, ".peak");
        return claim_peak();
    }
    if (moment == MOMENT_SNAPSHOT) {
        text_format(suffix, ".snap%u", ++state.snapshots);
        return true;
    }
    text_format(suffix, ".oom");
    const bool first = !state.wrote_oom;
    state.wrote_oom = true;
    return first;
}

static void write_moment(enum dump_moment moment, uint64_t detail, bool interrupted)
{
    char suffix_bytes[sizeof ".snap4294967295"];
    struct text suffix = text_over(suffix_bytes, sizeof suffix_bytes);
    if (!claim(moment, &suffix))
        return;

    struct dump_facts occasion = {0};
    dump_set_fact(&occasion, FACT_MOMENT, moment);
    if (detail != NO_DETAIL)
        dump_set_fact(&occasion, FACT_DETAIL, detail);
    if (interrupted)
        dump_set_fact(&occasion, FACT_INTERRUPTED, 1);

    struct text name = text_over(state.name, sizeof state.name);
    const int error = output_path_name(&path, suffix.data, &name)
                          ? dump_file_write(name.data, &occasion)
                          : ENAMETOOLONG;
    /* The cause first, since a long name may be cut off. */
    if (error != 0 && error != state.last_error)
        report_process("cannot write the dump (%s): %s", error_text(error), name.data);
    state.last_error = error;
}

void dump_moment(enum dump_moment moment, uint64_t detail, bool interrupted)
{
    /* A program that has freed nothing lately is at its peak when it ends. */
    if (is_ending(moment) && options.dump_on.peak)
        write_moment(MOMENT_PEAK, NO_DETAIL, interrupted);
    write_moment(moment, detail, interrupted);
}
