#include "observe/trace/file.h"

#include "os/memory.h"
#include "os/write_signals.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/param.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <unistd.h>

#define LARGEST_CHUNK (TRACE_CHUNK_MAX + 1)

/* Never written, so it costs no memory; as a constant it would lengthen the library. */
static uint8_t zeros[LARGEST_CHUNK];

/* On these, a byte that has been written once can be written again without more space. One that
 * copies on write, or lies on another machine, could answer a store with SIGBUS. */
static bool overwrites_in_place(int descriptor)
{
    struct statfs system;
    return syscall(SYS_fstatfs, descriptor, &system) == 0 &&
           (system.f_type == EXT4_SUPER_MAGIC || system.f_type == XFS_SUPER_MAGIC ||
            system.f_type == TMPFS_MAGIC || system.f_type == OVERLAYFS_SUPER_MAGIC);
}

static void hold(struct trace_file *file, int descriptor)
{
    const int high = file_copy_high(descriptor);
    if (high >= 0)
        file_close(descriptor);
    file->descriptor = high >= 0 ? high : descriptor;
}

/* The program may have closed our descriptor, and may have given its number to another file. */
static bool regain(struct trace_file *file)
{
    if (file_is(file->descriptor, &file->identity))
        return true;
    errno = EBADF;
    const int again = file->regular ? file_open(file->name, O_RDWR | O_APPEND | O_NONBLOCK, 0) : -1;
    if (again < 0)
        return false;
    if (!file_is(again, &file->identity)) {
        file_close(again);
        errno = ESTALE;
        return false;
    }
    hold(file, again);
    return true;
}

static bool append(struct trace_file *file, const void *bytes, size_t count)
{
    sigset_t before;
    write_signals_block(&before);
    const bool written = regain(file) && file_write_all(file->descriptor, bytes, count);
    write_signals_restore(&before, written ? 0 : errno);
    return written;
}

static bool cut_padding(struct trace_file *file)
{
    return regain(file) && file_truncate(file->descriptor, file->sealed) == 0;
}

/* Forgotten first, so that a child forked meanwhile does not unmap it a second time. */
static void unmap_window(struct trace_file *file)
{
    uint8_t *const window = file->window;
    file->window = NULL;
    if (window != NULL)
        memory_unmap(window, file->window_bytes);
}

static void open_chunk_at(struct trace_file *file, uint8_t *start, size_t bytes)
{
    file->at = file->records = start + TRACE_CHUNK_HEAD_BYTES;
    file->last = start + bytes - TRACE_RECORD_MAX;
}

/* Writing zeros first makes a full disk an error here, and not a signal at some later store. */
static bool reserve(struct trace_file *file)
{
    const size_t end = file->sealed + file->chunk_bytes;
    if (append(file, zeros, end - file->reserved)) {
        file->reserved = end;
        return true;
    }
    const int cause = errno;
    cut_padding(file);
    errno = cause;
    return false;
}

static bool map_chunk(struct trace_file *file)
{
    const size_t start = align_down(file->sealed, memory_page_size());
    unmap_window(file);
    file->window_bytes = file->reserved - start;
    void *const window = memory_map_file(file->descriptor, start, file->window_bytes, true);
    if (window == NULL)
        return false;
    memory_populate(window, file->window_bytes);
    file->window = window;
    open_chunk_at(file, file->window + (file->sealed - start), file->chunk_bytes);
    file->chunk_bytes = MIN(2 * file->chunk_bytes, LARGEST_CHUNK);
    return true;
}

static bool open_chunk(struct trace_file *file)
{
    if (file->mapping) {
        if (!reserve(file))
            return false;
        if (map_chunk(file))
            return true;
        file->mapping = false;
        if (!cut_padding(file))
            return false;
    }
    open_chunk_at(file, file->buffer, sizeof file->buffer);
    return true;
}

static bool seal_chunk(struct trace_file *file)
{
    const size_t length = (size_t)(file->at - file->records);
    struct trace_chunk_head *const head = (struct trace_chunk_head *)file->records - 1;
    trace_file_commit(file, file->at);
    head->checksum = trace_chunk_checksum(file->records, length);
    file->sealed += sizeof *head + length;
    return file->mapping || append(file, head, sizeof *head + length);
}

/* An old trace is removed and not emptied, since another process may have it mapped. What cannot
 * be replaced, such as a pipe or a link, is written in place. */
static int open_output(const char *name, bool *own)
{
    struct stat status;
    *own = file_status(name, AT_SYMLINK_NOFOLLOW, &status) != 0 ||
           (S_ISREG(status.st_mode) && file_remove(name) == 0);
    return file_open(name,
                     O_CREAT | O_APPEND | O_NOCTTY | (*own ? O_RDWR | O_EXCL : O_WRONLY | O_TRUNC),
                     DEFFILEMODE);
}

bool trace_file_create(struct trace_file *file)
{
    bool own;
    const int descriptor = open_output(file->name, &own);
    if (descriptor < 0)
        return false;
    hold(file, descriptor);
    struct stat status;
    file->open = true;
    file->regular = file_status_of(file->descriptor, &status) == 0 && S_ISREG(status.st_mode);
    file->mapping = own && overwrites_in_place(file->descriptor);
    file->sealed = file->reserved = TRACE_HEAD_BYTES;
    file->chunk_bytes = TRACE_FIRST_CHUNK;

    const uint32_t version = TRACE_VERSION;
    uint8_t head[TRACE_HEAD_BYTES];
    memcpy(mempcpy(head, TRACE_MAGIC, TRACE_MAGIC_BYTES), &version, sizeof version);
    if (file_identify(file->descriptor, &file->identity) && append(file, head, sizeof head) &&
        open_chunk(file))
        return true;
    const int cause = errno;
    if (own)
        file_remove(file->name);
    errno = cause;
    return false;
}

bool trace_file_advance(struct trace_file *file)
{
    return seal_chunk(file) && open_chunk(file);
}

bool trace_file_finish(struct trace_file *file)
{
    if (!seal_chunk(file))
        return false;
    /* The trace is whole with its padding too. */
    if (file->mapping)
        cut_padding(file);
    trace_file_drop(file);
    return true;
}

void trace_file_drop(struct trace_file *file)
{
    if (file->open && file_is(file->descriptor, &file->identity))
        file_close(file->descriptor);
    file->open = false;
    unmap_window(file);
}
