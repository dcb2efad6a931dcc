#include "os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Above what shells and most programs name, and below select()'s limit. */
#define HIGH_DESCRIPTOR 900
#define HIGH_DESCRIPTOR_ROOM 8

int file_open(const char *path, int flags, mode_t mode)
{
    return (int)TEMP_FAILURE_RETRY(syscall(SYS_openat, AT_FDCWD, path, flags | O_CLOEXEC, mode));
}

int file_close(int descriptor)
{
    return (int)syscall(SYS_close, descriptor);
}

ssize_t file_read(int descriptor, void *buffer, size_t count)
{
    return TEMP_FAILURE_RETRY(syscall(SYS_read, descriptor, buffer, count));
}

bool file_write_all(int descriptor, const void *bytes, size_t count)
{
    for (const char *at = bytes; count > 0;) {
        const long written = TEMP_FAILURE_RETRY(syscall(SYS_write, descriptor, at, count));
        if (written == 0)
            errno = EIO;
        if (written <= 0)
            return false;
        at += written;
        count -= (size_t)written;
    }
    return true;
}

int file_truncate(int descriptor, size_t size)
{
    return (int)TEMP_FAILURE_RETRY(syscall(SYS_ftruncate, descriptor, size));
}

int file_status(const char *path, int flags, struct stat *status)
{
    return (int)syscall(SYS_newfstatat, AT_FDCWD, path, status, flags);
}

int file_status_of(int descriptor, struct stat *status)
{
    return (int)syscall(SYS_fstat, descriptor, status);
}

ssize_t file_read_link(const char *path, char *buffer, size_t capacity)
{
    return syscall(SYS_readlinkat, AT_FDCWD, path, buffer, capacity);
}

int file_rename(const char *from, const char *to)
{
#ifdef SYS_renameat
    return (int)syscall(SYS_renameat, AT_FDCWD, from, AT_FDCWD, to);
#else
    return (int)syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, 0);
#endif
}

int file_remove(const char *path)
{
    return (int)syscall(SYS_unlinkat, AT_FDCWD, path, 0);
}

bool file_identify(int descriptor, struct file_identity *identity)
{
    struct stat status;
    if (file_status_of(descriptor, &status) != 0)
        return false;
    *identity = (struct file_identity){status.st_dev, status.st_ino};
    return true;
}

bool file_is(int descriptor, const struct file_identity *identity)
{
    struct file_identity found;
    return descriptor >= 0 && file_identify(descriptor, &found) &&
           found.device == identity->device && found.inode == identity->inode;
}

int file_copy_high(int descriptor)
{
    long lowest = HIGH_DESCRIPTOR;
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 &&
        limit.rlim_cur < HIGH_DESCRIPTOR + HIGH_DESCRIPTOR_ROOM)
        lowest = (long)limit.rlim_cur - HIGH_DESCRIPTOR_ROOM;
    if (lowest <= STDERR_FILENO)
        lowest = STDERR_FILENO + 1;
    return (int)syscall(SYS_fcntl, descriptor, F_DUPFD_CLOEXEC, lowest);
}
