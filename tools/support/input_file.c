#include "support/input_file.h"

#include "support/allocate.h"
#include "support/message.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define COPY_BYTES 65536

const char *input_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

int input_open_once(const char *path)
{
    const int descriptor = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                                  : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        complain("cannot open %s: %s", input_name(path), strerror(errno));
    return descriptor;
}

bool input_starts_with(const char *path, const char *magic)
{
    struct stat status;
    FILE *const input =
        stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (input == NULL)
        return false;
    while (*magic != '\0' && getc(input) == (unsigned char)*magic)
        magic++;
    fclose(input);
    return *magic == '\0';
}

const char *temporary_folder(void)
{
    const char *const folder = getenv("TMPDIR");
    return folder != NULL && *folder != '\0' ? folder : P_tmpdir;
}

int temporary_file(void)
{
    char *const path = must_format("%s/fitalloc-XXXXXX", temporary_folder());
    const int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor >= 0)
        unlink(path);
    free(path);
    return descriptor;
}

static bool copy_stream(FILE *input, int copy, const char *magic)
{
    char bytes[COPY_BYTES];
    size_t count = fread(bytes, 1, sizeof bytes, input);
    const bool expected = count >= strlen(magic) && memcmp(bytes, magic, strlen(magic)) == 0;
    for (; count > 0; count = expected ? fread(bytes, 1, sizeof bytes, input) : 0) {
        errno = ENOSPC; /* the cause of a short write, which sets none */
        if (write(copy, bytes, count) != (ssize_t)count)
            return false;
    }
    return !ferror(input) && lseek(copy, 0, SEEK_SET) == 0;
}

static int open_copy(FILE *input, const char *name, const char *magic)
{
    const int copy = temporary_file();
    if (copy >= 0 && copy_stream(input, copy, magic))
        return copy;
    complain(ferror(input) ? "cannot read %s: %s" : "cannot copy %s to a temporary file: %s", name,
             strerror(errno));
    if (copy >= 0)
        close(copy);
    return -1;
}

int input_open(const char *path, const char *magic)
{
    FILE *const input = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    if (input == NULL) {
        complain("cannot open %s: %s", path, strerror(errno));
        return -1;
    }
    struct stat status;
    int descriptor = -1;
    if (isatty(fileno(input)))
        complain("%s is a terminal; give a file or a pipe", input_name(path));
    else if (fstat(fileno(input), &status) != 0 || !S_ISREG(status.st_mode))
        descriptor = open_copy(input, input_name(path), magic);
    else if ((descriptor = fcntl(fileno(input), F_DUPFD_CLOEXEC, 0)) < 0)
        complain("cannot open %s: %s", input_name(path), strerror(errno));
    if (input != stdin)
        fclose(input);
    return descriptor;
}
