#include "observe/dump/file.h"

#include "arena/arena.h"
#include "observe/dump/metadata.h"
#include "os/file.h"
#include "os/text.h"
#include "os/write_signals.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define BUFFER_BYTES ((size_t)64 << 10)
#define LINKS_MOST 16
#define TEMPORARY_NAME_BYTES sizeof ".fitalloc-2147483647-ffffffffffffffff"

static struct {
    bool busy;
    int descriptor;
    size_t filled;
    char buffer[BUFFER_BYTES];
    char target[PATH_MAX];
    char scratch[PATH_MAX];
} writer;

static bool flush(void)
{
    const size_t count = writer.filled;
    writer.filled = 0;
    return file_write_all(writer.descriptor, writer.buffer, count);
}

static bool take_bytes(const void *bytes, size_t count, void *unused)
{
    (void)unused;
    if (writer.filled + count > BUFFER_BYTES && !flush())
        return false;
    memcpy(writer.buffer + writer.filled, bytes, count);
    writer.filled += count;
    return true;
}

/* If the program has closed its standard descriptors, its other threads may still write to them. */
static int open_out_of_the_way(const char *path, int flags)
{
    const int descriptor = file_open(path, O_WRONLY | O_NOCTTY | flags, DEFFILEMODE);
    const int high =
        descriptor >= 0 && descriptor <= STDERR_FILENO ? file_copy_high(descriptor) : -1;
    if (high < 0)
        return descriptor;
    file_close(descriptor);
    return high;
}

static int write_out(const struct dump_metadata *metadata)
{
    writer.filled = 0;
    return dump_encode(&arena, metadata, take_bytes, NULL) && flush() ? 0 : errno;
}

/* Returns the first error. */
static int close_after(int error)
{
    return file_close(writer.descriptor) != 0 && error == 0 ? errno : error;
}

static int write_to(const char *path, int flags, const struct dump_metadata *metadata)
{
    /* Opening a pipe that nobody reads must fail, not hang; writing to it may wait. */
    writer.descriptor = open_out_of_the_way(path, flags | O_NONBLOCK);
    if (writer.descriptor < 0)
        return errno;
    syscall(SYS_fcntl, writer.descriptor, F_SETFL, 0);
    return close_after(write_out(metadata));
}

static bool give_name(const char *name)
{
    char buffer[sizeof "/proc/thread-self/fd/2147483647"];
    struct text link = text_over(buffer, sizeof buffer);
    text_format(&link, "/proc/thread-self/fd/%d", writer.descriptor);
    return syscall(SYS_linkat, AT_FDCWD, buffer, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
}

/* `folder` becomes the file's name. Where the system allows, the file has none until it is whole,
 * so that a process which is killed meanwhile leaves nothing behind. */
static int write_temporary(struct text *folder, const struct dump_metadata *metadata)
{
    writer.descriptor = open_out_of_the_way(folder->length > 0 ? folder->data : ".", O_TMPFILE);
    text_format(folder, ".fitalloc-%d-%lx", getpid(), (uintptr_t)arena.base);
    const char *const name = folder->data;
    file_remove(name);
    if (writer.descriptor >= 0) {
        const int error = write_out(metadata);
        if (error != 0 || give_name(name))
            return close_after(error);
        file_close(writer.descriptor);
    }
    return write_to(name, O_CREAT | O_EXCL, metadata);
}

static size_t folder_length(const char *path)
{
    const char *const slash = strrchr(path, '/');
    return slash == NULL ? 0 : (size_t)(slash + 1 - path);
}

/* A rename would replace a symbolic link, not the file that it names. */
static int find_target(const char *path)
{
    struct text target = text_over(writer.target, sizeof writer.target);
    text_format(&target, "%s", path);
    for (int links = 0; links < LINKS_MOST && !target.truncated; links++) {
        const ssize_t length = file_read_link(writer.target, writer.scratch, sizeof writer.scratch);
        if (length <= 0)
            return 0;
        target.length = writer.scratch[0] == '/' ? 0 : folder_length(writer.target);
        text_append(&target, writer.scratch, (size_t)length);
    }
    return target.truncated ? ENAMETOOLONG : ELOOP;
}

static int replace_target(const struct dump_metadata *metadata)
{
    struct text temporary = text_over(writer.scratch, sizeof writer.scratch);
    text_append(&temporary, writer.target, folder_length(writer.target));
    if (temporary.length + TEMPORARY_NAME_BYTES > temporary.capacity)
        return ENAMETOOLONG;
    int error = write_temporary(&temporary, metadata);
    if (error == 0 && file_rename(temporary.data, writer.target) != 0)
        error = errno;
    if (error != 0)
        file_remove(temporary.data);
    return error;
}

static int write_file(const char *path, const struct dump_facts *occasion)
{
    const struct dump_metadata metadata = dump_metadata_now(occasion);
    struct stat status;
    if (file_status(path, 0, &status) == 0 && !S_ISREG(status.st_mode))
        return write_to(path, 0, &metadata);
    const int error = find_target(path);
    return error != 0 ? error : replace_target(&metadata);
}

int dump_file_write(const char *path, const struct dump_facts *occasion)
{
    const int saved_errno = errno;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    __atomic_store_n(&writer.busy, true, __ATOMIC_RELAXED);
    const int error = write_file(path, occasion);
    __atomic_store_n(&writer.busy, false, __ATOMIC_RELAXED);
    write_signals_restore(&before, error);
    errno = saved_errno;
    return error;
}

bool dump_file_is_busy(void)
{
    return __atomic_load_n(&writer.busy, __ATOMIC_RELAXED);
}
