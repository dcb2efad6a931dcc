#include "support/executable.h"

#include "support/allocate.h"
#include "support/message.h"

#include <elf.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

/* The kernel's limits on a #! line, and on scripts that interpret scripts. */
#define FIRST_LINE_BYTES 256
#define INTERPRETERS_MOST 5
#define DEFAULT_PATH "/bin:/usr/bin"

static bool is_runnable(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

static char *search_path(const char *name)
{
    if (strchr(name, '/') != NULL)
        return is_runnable(name) ? must_copy(name) : NULL;
    const char *folders = getenv("PATH");
    for (folders = folders != NULL ? folders : DEFAULT_PATH;; folders++) {
        const int length = (int)strcspn(folders, ":");
        char *const path = must_format("%.*s%s%s", length, folders, length > 0 ? "/" : "", name);
        if (is_runnable(path))
            return path;
        free(path);
        folders += length;
        if (*folders == '\0')
            return NULL;
    }
}

static bool read_start(const char *path, void *bytes, size_t count, uint64_t position)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    const bool got = pread(descriptor, bytes, count, (off_t)position) > 0;
    close(descriptor);
    return got;
}

/* The program that a script's first line names, through env too; NULL if it is no script. */
static char *interpreter_of(const char *path)
{
    char line[FIRST_LINE_BYTES + 1] = {0};
    if (!read_start(path, line, FIRST_LINE_BYTES, 0) || strncmp(line, "#!", 2) != 0)
        return NULL;
    line[strcspn(line, "\n")] = '\0';
    char *rest = NULL;
    const char *word = strtok_r(line + 2, " \t", &rest);
    if (word != NULL && strcmp(basename(word), "env") == 0) {
        do
            word = strtok_r(NULL, " \t", &rest);
        while (word != NULL && (word[0] == '-' || strchr(word, '=') != NULL));
    }
    return word != NULL ? search_path(word) : NULL;
}

static const char *linking_obstacle(const char *path)
{
    Elf64_Ehdr header = {0};
    if (!read_start(path, &header, sizeof header, 0) ||
        memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
        return NULL;
    if (header.e_ident[EI_CLASS] != ELFCLASS64)
        return "is a 32-bit program";
    for (size_t i = 0; i < header.e_phnum; i++) {
        Elf64_Phdr segment = {0};
        if (!read_start(path, &segment, sizeof segment, header.e_phoff + i * sizeof segment) ||
            segment.p_type == PT_INTERP)
            return NULL;
    }
    /* The dynamic linker names no interpreter either, and can be run by hand. */
    const char *const name = basename(path);
    const bool is_linker =
        strncmp(name, "ld-linux", strlen("ld-linux")) == 0 || strcmp(name, "ld.so") == 0;
    return is_linker ? NULL : "is statically linked";
}

/* The linker ignores LD_PRELOAD when a program gains privileges. `gains` is false where it would
 * only for another user. */
static const char *privilege_obstacle(const char *path, bool *gains)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return NULL;
    const bool setuid = (status.st_mode & S_ISUID) != 0;
    const bool setgid = (status.st_mode & S_ISGID) != 0 && (status.st_mode & S_IXGRP) != 0;
    if (setuid || setgid) {
        *gains = (setuid && status.st_uid != getuid()) || (setgid && status.st_gid != getgid());
        return setuid ? "is setuid" : "is setgid";
    }
    return getuid() != 0 && getxattr(path, "security.capability", NULL, 0) > 0
               ? "has file capabilities"
               : NULL;
}

bool executable_warn(const char *name)
{
    char *path = search_path(name);
    if (path == NULL)
        return false;
    int depth = 0;
    for (char *next; depth < INTERPRETERS_MOST && (next = interpreter_of(path)) != NULL; depth++) {
        free(path);
        path = next;
    }
    bool certain = true;
    const char *obstacle = linking_obstacle(path);
    if (obstacle == NULL)
        obstacle = privilege_obstacle(path, &certain);
    if (obstacle != NULL)
        complain("%s%s%s %s, so it cannot be interposed%s", depth > 0 ? name : "",
                 depth > 0 ? "'s interpreter " : "", path, obstacle,
                 certain ? ": it will run without fitalloc" : " when another user runs it");
    free(path);
    return obstacle != NULL && certain;
}

bool executable_is_found(const char *name)
{
    char *const path = search_path(name);
    const bool is_found = path != NULL;
    free(path);
    return is_found;
}
