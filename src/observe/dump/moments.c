#include "observe/dump/moments.h"

#include "observe/dump/file.h"
#include "observe/output_path.h"
#include "options/options.h"
#include "os/report.h"

#include <errno.h>

static struct output_path path;

/* Written under the arena lock. */
static struct {
    unsigned snapshots;
    bool wrote_oom;
    bool ended;
    int last_error;
    char name[PATH_MAX];
} state;

void dump_moments_start(void)
{
    output_path_start(&path, "FITALLOC_DUMP", options.dump);
    if (options.dump_on.peak)
        peak_start();
}

void dump_moments_publish(void)
{
    output_path_publish(&path);
}

void dump_moments_forked(void)
{
    state.snapshots = 0;
    state.wrote_oom = state.ended = false;
    state.last_error = 0;
    if (options.dump_on.peak)
        peak_start();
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
        return true;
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

static void write_peak(bool interrupted)
{
    write_moment(MOMENT_PEAK, NO_DETAIL, interrupted);
}

void dump_moment_of_peak(enum peak_check check)
{
    peak_renew(check, write_peak, false);
}

void dump_moment(enum dump_moment moment, uint64_t detail, bool interrupted)
{
    /* A program that has freed nothing lately is at its peak when it ends. */
    if (is_ending(moment) && options.dump_on.peak)
        peak_renew(PEAK_TOP, write_peak, interrupted);
    write_moment(moment, detail, interrupted);
}
