/* File calls that are not cancellation points and that no other library can interpose. They fail
 * as their libc namesakes do, through errno, and retry after EINTR. */
#ifndef FITALLOC_OS_FILE_H
#define FITALLOC_OS_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/stat.h>
#include <sys/types.h>

/* Always close-on-exec. */
int file_open(const char *path, int flags, mode_t mode);
int file_close(int descriptor);
ssize_t file_read(int descriptor, void *buffer, size_t count);
bool file_write_all(int descriptor, const void *bytes, size_t count);
int file_truncate(int descriptor, size_t size);

/* `flags` is 0 or AT_SYMLINK_NOFOLLOW. */
int file_status(const char *path, int flags, struct stat *status);
int file_status_of(int descriptor, struct stat *status);
ssize_t file_read_link(const char *path, char *buffer, size_t capacity);
int file_rename(const char *from, const char *to);
int file_remove(const char *path);

/* Which file a descriptor is, to notice that the program has closed or reused it. */
struct file_identity {
    dev_t device;
    ino_t inode;
};
bool file_identify(int descriptor, struct file_identity *identity);
bool file_is(int descriptor, const struct file_identity *identity);

/* A close-on-exec copy with a high number, out of the program's way, or -1. */
int file_copy_high(int descriptor);

#endif
