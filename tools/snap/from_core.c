/* The dump of a core. */
#include "snap/capture.h"
#include "snap/core_file.h"
#include "snap/identity.h"
#include "snap/library.h"
#include "snap/snap.h"

#include <inttypes.h>

#define FILTER_CURE                                                                                \
    "take a new one with bit 0 of /proc/PID/coredump_filter set, as it is by default"

static bool is_cut(const struct core_file *core)
{
    return core->whole_bytes > core->bytes;
}

static bool refuse_filtered(struct core_file *core)
{
    return target_refuse(&core->target, "%s leaves out the process's own memory; " FILTER_CURE,
                         core->target.name);
}

/* Whether the dump is worth having all the same. */
static bool judge(struct core_file *core, const struct dump *dump, const struct capture *capture)
{
    const uint64_t missing = capture->missing;
    if (is_cut(core) && missing != 0)
        return false;
    if (missing == dump->base && missing != 0)
        return refuse_filtered(core);
    if (missing != 0)
        target_refuse(&core->target,
                      "%s lacks the heap's memory at 0x%" PRIx64
                      ", so the tag there counts as bad; look for MADV_DONTDUMP in the program",
                      core->target.name, missing);
    else if (is_cut(core))
        target_refuse(&core->target, "%s is cut short by %zu bytes, but the whole heap is in it",
                      core->target.name, core->whole_bytes - core->bytes);
    else if (capture->lacks_stacks)
        target_refuse(&core->target, "some of the sites in %s are missing or overwritten",
                      core->target.name);
    return true;
}

static bool take(struct core_file *core, struct dump *dump)
{
    struct target *const target = &core->target;
    struct descriptor descriptor;
    if (target->areas.count == 0)
        return refuse_filtered(core);
    if (!library_find(target, &descriptor))
        return false;

    const struct lock_state lock = library_lock(target, &descriptor);
    if (!lock.is_readable)
        return refuse_filtered(core);
    struct dump_metadata metadata = {.source = DUMP_OF_PROCESS, .facts = core->facts};
    if (lock.is_held)
        dump_set_fact(&metadata.facts, FACT_INTERRUPTED, 1);
    identity_read(target, &descriptor, &metadata);
    struct capture capture = {.target = target, .descriptor = &descriptor, .metadata = &metadata};
    const bool is_open = capture_dump(&capture, dump);
    identity_free(&metadata);
    if (!is_open || judge(core, dump, &capture))
        return is_open;
    dump_close(dump);
    return false;
}

void snap_take_core(struct snap *snap, int descriptor, const char *name)
{
    struct core_file core;
    *snap = (struct snap){0};
    if (core_file_open(&core, descriptor, name)) {
        snap->is_taken = take(&core, &snap->dump);
        /* Whatever else seems wrong follows from that. */
        if (!snap->is_taken && is_cut(&core))
            core_file_refuse_cut(&core);
    }
    snap->message = core.target.problem != NULL ? must_copy(core.target.problem) : NULL;
    core_file_close(&core);
}
