#include "snap/capture.h"

#include "format/sample.h"
#include "os/file.h"
#include "snap/library.h"
#include "snap/origins.h"
#include "snap/stacks.h"
#include "support/input_file.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#define BUFFER_BYTES ((size_t)64 << 10)

/* Static, because most of the writer's callbacks have no context. */
static struct {
    const struct capture *capture;
    struct distant_heap distant;
    struct origins origins;
    struct stacks stacks;
    bool has_walked;
    bool given_up;
    int file;
    int error;
    size_t filled;
    char buffer[BUFFER_BYTES];
} pass;

static bool goes_on(bool is_last)
{
    const struct capture *const capture = pass.capture;
    if (!pass.has_walked && !pass.given_up && capture->holds_still != NULL)
        pass.given_up = !capture->holds_still(capture->context, is_last);
    pass.has_walked |= is_last;
    return !pass.given_up;
}

static bool flush(void)
{
    if (!file_write_all(pass.file, pass.buffer, pass.filled))
        pass.error = errno;
    pass.filled = 0;
    return pass.error == 0;
}

static bool take_bytes(const void *bytes, size_t count, void *unused)
{
    (void)unused;
    if (!goes_on(false) || (pass.filled + count > BUFFER_BYTES && !flush()))
        return false;
    memcpy(pass.buffer + pass.filled, bytes, count);
    pass.filled += count;
    return true;
}

static uint64_t read_word(void *window, uintptr_t address)
{
    return window_word(window, address);
}

static uint32_t origin(const void *payload, size_t *requested)
{
    const size_t offset = heap_offset(&pass.distant.heap, block_of(payload));
    const uint32_t site = origins_get(&pass.origins, offset, requested);
    return stacks_know(&pass.stacks, site) ? site : 0;
}

/* The writer has walked and checked the blocks by now, so the process may go on. */
static uint32_t site_end(void)
{
    return goes_on(true) ? pass.stacks.end : 1;
}

static size_t frames(uint32_t site, const uintptr_t **addresses)
{
    return stacks_frames(&pass.stacks, site, addresses);
}

static void modules(void (*visit)(const struct dump_module *module, void *context), void *context)
{
    stacks_modules(&pass.stacks, visit, context);
}

static struct dump_tally tally(uint32_t site)
{
    return stacks_tally(&pass.stacks, site);
}

static bool write_out(const struct dump_metadata *metadata)
{
    return dump_encode(&pass.distant.heap, metadata, take_bytes, NULL) && goes_on(true) && flush();
}

static bool write_with_sites(struct capture *capture)
{
    const size_t interval =
        smaller(target_word(capture->target, (uintptr_t)capture->descriptor->sample_bytes),
                SAMPLE_INTERVAL_MOST);
    const struct dump_sites sites = {origin, site_end, frames, modules, tally, interval};
    struct dump_metadata metadata = *capture->metadata;
    metadata.sites = &sites;
    pass.origins = origins_open(capture->target, capture->descriptor, interval != 0);
    const bool written = write_out(&metadata);
    origins_close(&pass.origins);
    capture->lacks_stacks = !stacks_are_whole(&pass.stacks);
    return written;
}

static bool encode(struct capture *capture)
{
    if (!library_heap(capture->target, capture->descriptor, &pass.distant.heap))
        return false;
    struct window *const window = window_open(capture->target);
    pass.distant.heap.host = &distant_host;
    pass.distant.read = read_word;
    pass.distant.context = window;
    const bool written = stacks_open(&pass.stacks, capture->target, capture->descriptor)
                             ? write_with_sites(capture)
                             : write_out(capture->metadata);
    stacks_close(&pass.stacks);
    capture->missing = window->missing;
    free(window);
    return written;
}

/* A container may have no folder that can be written. */
static int open_nameless(void)
{
    const int file = temporary_file();
    return file >= 0 ? file : memfd_create("fitalloc", MFD_CLOEXEC);
}

bool capture_dump(struct capture *capture, struct dump *dump)
{
    struct target *const target = capture->target;
    pass.capture = capture;
    pass.has_walked = pass.given_up = false;
    pass.filled = 0;
    pass.file = open_nameless();
    pass.error = pass.file < 0 ? errno : 0;
    if (pass.file >= 0 && encode(capture))
        return dump_load(dump, pass.file, target->name) ||
               target_refuse(target, "the dump of %s %s", target->name, dump->problem);
    if (pass.file >= 0)
        close(pass.file);
    if (pass.error != 0)
        target_refuse(target,
                      "cannot write a temporary file in %s: %s; set TMPDIR to a folder with room",
                      temporary_folder(), strerror(pass.error));
    return false;
}
