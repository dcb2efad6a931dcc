#include "snap/capture.h"

#include "snap/library.h"
#include "snap/window.h"
#include "support/input_file.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#define BUFFER_BYTES ((size_t)64 << 10)

/* Static, because most of the writer's callbacks have no context. */
static struct {
    const struct capture *capture;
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
    errno = ENOSPC; /* the cause of a short write, which sets none */
    if (write(pass.file, pass.buffer, pass.filled) != (ssize_t)pass.filled)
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
    return window_number(window, address, sizeof(uint64_t));
}

static bool encode(struct capture *capture)
{
    struct distant_heap distant = {.read = read_word};
    if (!library_heap(capture->target, capture->descriptor, &distant.heap))
        return false;
    struct window *const window = window_open(capture->target);
    distant.heap.host = &distant_host;
    distant.context = window;
    const bool written =
        dump_encode(&distant.heap, capture->metadata, take_bytes, NULL) && goes_on(true) && flush();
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
