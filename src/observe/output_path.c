#include "observe/output_path.h"

#include "format/lineage.h"
#include "options/options.h"
#include "os/memory.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PREFIX LINEAGE_VARIABLE "="
#define RECORD_NUMBERS_BYTES 64

/* The system call, because getcwd() allocates when a path is very long. */
static void note_directory(struct output_path *path)
{
    const int saved_errno = errno;
    if (syscall(SYS_getcwd, path->directory, sizeof path->directory) < 0 ||
        path->directory[0] != '/')
        path->directory[0] = '\0';
    errno = saved_errno;
}

void output_path_start(struct output_path *path, const char *variable, const char *value)
{
    struct text pattern = text_over(path->pattern, sizeof path->pattern);
    struct text directory = text_over(path->directory, sizeof path->directory);
    text_append(&pattern, value, strlen(value));
    path->key = lineage_key(variable, value);

    struct lineage lineage;
    path->inherited = lineage_find(options.first_process, path->key, &lineage);
    path->first_process = path->inherited ? lineage.pid : getpid();
    if (value[0] != '/' && path->inherited)
        text_append(&directory, lineage.directory, lineage.directory_length);
    else if (value[0] != '/')
        note_directory(path);
    path->too_long = pattern.truncated || directory.truncated;
}

/* The variable's slot in `environ`, which moves to a longer array if there is none yet. setenv()
 * would allocate, and bash replaces it with one that does not work before main(). */
static char **variable_slot(void)
{
    size_t count = 0;
    for (; environ[count] != NULL; count++)
        if (strncmp(environ[count], PREFIX, strlen(PREFIX)) == 0)
            return &environ[count];
    char **const longer = memory_map((count + 2) * sizeof *longer);
    if (longer == NULL)
        return NULL;
    memcpy(longer, environ, count * sizeof *longer);
    longer[count] = PREFIX;
    environ = longer;
    return &longer[count];
}

void output_path_publish(const struct output_path *path)
{
    char **const slot = path->inherited || environ == NULL ? NULL : variable_slot();
    if (slot == NULL)
        return;
    const size_t directory_length = strlen(path->directory);
    const size_t bytes = strlen(*slot) + directory_length + RECORD_NUMBERS_BYTES;
    char *const entry = memory_map(bytes);
    if (entry == NULL)
        return;
    struct text text = text_over(entry, bytes);
    text_format(&text, PREFIX LINEAGE_RECORD "%s", path->key, path->first_process, directory_length,
                path->directory, *slot + strlen(PREFIX));
    *slot = entry;
}

bool output_path_name(const struct output_path *path, const char *suffix, struct text *name)
{
    const pid_t pid = getpid();
    bool unique = pid == path->first_process;
    if (path->directory[0] != '\0')
        text_format(name, "%s/", strcmp(path->directory, "/") == 0 ? "" : path->directory);
    for (const char *next = path->pattern; *next != '\0'; next++) {
        if (next[0] == '%' && next[1] == 'p') {
            text_format(name, "%d", pid);
            unique = true;
            next++;
        } else {
            text_append(name, next, 1);
            next += next[0] == '%' && next[1] == '%';
        }
    }
    if (!unique)
        text_format(name, ".%d", pid);
    text_format(name, "%s", suffix);
    return !path->too_long && !name->truncated;
}
