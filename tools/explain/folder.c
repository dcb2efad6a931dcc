#include "explain/folder.h"

#include "format/dump.h"
#include "support/input_file.h"
#include "support/launch.h"
#include "support/message.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define DUMP_PREFIX "heap."
#define PEAK_SUFFIX ".peak"
#define NAME_MOST 24
#define DECIMAL 10

/* The name must need no quotes, whatever a program calls itself. */
static char *stem_for(const char *program)
{
    char *const word = must_format("%.*s", (int)strcspn(program, ":"), program);
    char *const name = basename(word);
    size_t length = 0;
    while (length < NAME_MOST && name[length] != '\0' &&
           (isalnum((unsigned char)name[length]) || strchr("._+-", name[length]) != NULL))
        length++;
    char *const stem = must_format("fitalloc-%.*s%s", (int)length, name, length > 0 ? "" : "heap");
    free(word);
    return stem;
}

/* NULL, with errno set, on failure. */
static char *make_new(const char *stem, mode_t mode)
{
    for (unsigned number = 1;; number++) {
        char *const path = number == 1 ? must_copy(stem) : must_format("%s-%u", stem, number);
        if (mkdir(path, mode) == 0)
            return path;
        free(path);
        if (errno != EEXIST)
            return NULL;
    }
}

static char *make_wanted(const char *wanted)
{
    char *const path = must_copy(wanted);
    for (size_t length = strlen(path); length > 1 && path[length - 1] == '/'; length--)
        path[length - 1] = '\0';
    char *const inside = must_format("%s/.", path);
    if ((mkdir(path, ACCESSPERMS) != 0 && errno != EEXIST) || access(inside, W_OK) != 0)
        die("cannot write in the folder %s: %s", path, strerror(errno));
    free(inside);
    return path;
}

char *folder_make(const char *wanted, const char *program)
{
    if (wanted != NULL)
        return make_wanted(wanted);
    char *const stem = stem_for(program);
    char *const elsewhere = must_format("%s/%s", temporary_folder(), stem);
    char *path = make_new(stem, ACCESSPERMS);
    if (path == NULL)
        path = make_new(elsewhere, S_IRWXU);
    if (path == NULL)
        die("cannot make a folder here or in %s: %s; name one with -o FOLDER", temporary_folder(),
            strerror(errno));
    free(elsewhere);
    free(stem);
    return path;
}

char *folder_dump_path(const char *folder, pid_t pid, bool is_peak)
{
    return must_format("%s/" DUMP_PREFIX "%d%s", folder, pid, is_peak ? PEAK_SUFFIX : "");
}

/* The path is absolute, since a child may be started elsewhere with the variable alone. */
char *folder_dump_pattern(const char *folder)
{
    char *const absolute = realpath(folder, NULL);
    char *const pattern = launch_pattern(absolute != NULL ? absolute : folder, DUMP_PREFIX "%p");
    free(absolute);
    return pattern;
}

/* 0 unless it is the name of a dump. */
static pid_t pid_in(const char *name)
{
    if (strncmp(name, DUMP_PREFIX, strlen(DUMP_PREFIX)) != 0)
        return 0;
    char *rest = NULL;
    const long pid = strtol(name + strlen(DUMP_PREFIX), &rest, DECIMAL);
    const bool is_dump = *rest == '\0' || strcmp(rest, PEAK_SUFFIX) == 0;
    return is_dump && pid > 0 && pid <= INT_MAX ? (pid_t)pid : 0;
}

static int by_pid(const void *left, const void *right)
{
    return *(const pid_t *)left - *(const pid_t *)right;
}

pid_list folder_processes(const char *folder)
{
    DIR *const listing = opendir(folder);
    if (listing == NULL)
        die("cannot read the folder %s: %s", folder, strerror(errno));
    pid_list pids = {0};
    for (const struct dirent *entry; (entry = readdir(listing)) != NULL;)
        if (pid_in(entry->d_name) != 0)
            ARRAY_PUSH(&pids, pid_in(entry->d_name));
    closedir(listing);
    if (pids.count == 0)
        return pids;
    qsort(pids.items, pids.count, sizeof *pids.items, by_pid);
    size_t kept = 1;
    for (size_t i = 1; i < pids.count; i++)
        if (pids.items[i] != pids.items[kept - 1])
            pids.items[kept++] = pids.items[i];
    pids.count = kept;
    return pids;
}

void folder_clear(const char *folder)
{
    const pid_list pids = folder_processes(folder);
    for (size_t i = 0; i < 2 * pids.count; i++) {
        char *const dump = folder_dump_path(folder, pids.items[i / 2], i % 2 != 0);
        char *const page = must_format("%s.html", dump);
        if (input_starts_with(dump, DUMP_MAGIC) && unlink(dump) == 0)
            unlink(page);
        free(page);
        free(dump);
    }
    free(pids.items);
}
