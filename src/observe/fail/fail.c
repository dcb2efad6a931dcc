/* FITALLOC_FAIL_AT: one request fails. A request is any call that allocates or resizes. */
#include "observe/fail/fail.h"

#include "core/numbers.h"
#include "format/trial_report.h"
#include "observe/observer.h"
#include "observe/sites/report.h"
#include "observe/sites/sites.h"
#include "observe/sites/table.h"
#include "observe/unwind/modules.h"
#include "options/options.h"
#include "os/file.h"
#include "os/memory.h"
#include "os/report.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

static struct calls below;
static uint64_t requests;
static struct trial_report *shared; /* NULL unless this is a run of --fail-each */

static void record_frame(uint64_t frame, struct fail_frame *record)
{
    const struct dump_module *const module = modules_find(frame);
    record->offset = module == NULL ? frame_address(frame) : frame - module->bias;
    if (module == NULL)
        return;
    memcpy(record->module, module->path, strnlen(module->path, sizeof record->module - 1));
    if (module->build_id_bytes > 0 && module->build_id_bytes <= sizeof record->build_id) {
        record->build_id_bytes = module->build_id_bytes;
        memcpy(record->build_id, module->build_id, module->build_id_bytes);
    }
}

/* Names are left to the command, which needs them for few of the runs. */
static void record_failure(uint64_t number, size_t size, uint32_t site)
{
    const uint64_t *frames;
    shared->failure.frame_count = smaller(site_table_frames(site, &frames), FAIL_REPORT_FRAMES);
    for (size_t at = 0; at < shared->failure.frame_count; at++)
        record_frame(frames[at], &shared->failure.frames[at]);
    shared->failure.size = size;
    shared->failure.own_number = number;
}

static void announce_failure(uint64_t number, size_t size, uint32_t site)
{
    report_process("failing request %lu, for %zu bytes, at:", number, size);
    struct symbols *const symbols = symbols_open();
    site_report(symbols, site, report);
    symbols_close(symbols);
}

static bool must_fail(size_t size)
{
    const uint64_t own = __atomic_add_fetch(&requests, 1, __ATOMIC_RELAXED);
    const uint64_t number =
        shared != NULL ? __atomic_add_fetch(&shared->failure.requests, 1, __ATOMIC_RELAXED) : own;
    if (number != options.fail_at)
        return false;
    const int saved = errno;
    if (shared != NULL)
        record_failure(own, size, sites_capture());
    else if (options.sites != 0)
        announce_failure(own, size, sites_capture());
    errno = saved;
    return true;
}

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    return must_fail(size) ? NULL : below.allocate(size, alignment, zeroed);
}

static void *resize(void *pointer, size_t size)
{
    return must_fail(size) ? NULL : below.resize(pointer, size);
}

bool fail_is_trial(void)
{
    return shared != NULL;
}

void fail_note_leak_check(bool found_leaks)
{
    if (shared == NULL)
        return;
    __atomic_add_fetch(&shared->leak_checks, 1, __ATOMIC_RELAXED);
    __atomic_add_fetch(&shared->failed_leak_checks, found_leaks, __ATOMIC_RELAXED);
}

static struct trial_report *map_report(const char *path)
{
    const int file = file_open(path, O_RDWR, 0);
    if (file < 0)
        return NULL;
    struct stat status;
    void *memory = NULL;
    if (file_status_of(file, &status) == 0 && status.st_size == sizeof *shared)
        memory = memory_map_file(file, 0, sizeof *shared, true);
    file_close(file);
    return memory;
}

static bool start(struct calls *calls)
{
    if (options.fail_at == 0)
        return false;
    if (options.fail_report != NULL) {
        const int saved = errno;
        shared = map_report(options.fail_report);
        errno = saved;
        /* A failure that the command cannot hear of would be blamed on another request. */
        if (shared == NULL)
            return false;
        __atomic_add_fetch(&shared->failure.processes, 1, __ATOMIC_RELAXED);
    }
    below = *calls;
    calls->allocate = allocate;
    calls->resize = resize;
    return true;
}

const struct observer fail_observer = {.start = start};
