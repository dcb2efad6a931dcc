#include "compare/recording.h"

#include "support/allocate.h"
#include "support/command.h"
#include "support/input_file.h"
#include "support/launch.h"
#include "support/message.h"
#include "support/supervisor.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static char *make_folder(void)
{
    const char *const parent = temporary_folder();
    char *const folder = must_format("%s/fitalloc-XXXXXX", parent);
    if (mkdtemp(folder) == NULL)
        die("cannot make a folder for the trace in %s: %s", parent, strerror(errno));
    return folder;
}

/* In the path of a trace, a percent sign is doubled. */
static char *trace_pattern(const char *folder)
{
    static const char name[] = "/%p.trace";
    char *const pattern = must_allocate(2 * strlen(folder) + sizeof name, 1);
    char *end = pattern;
    for (const char *next = folder; *next != '\0'; next++) {
        if (*next == '%')
            *end++ = '%';
        *end++ = *next;
    }
    memcpy(end, name, sizeof name);
    return pattern;
}

static _Noreturn void become(char *const *program, const char *folder, bool keep_stdout_clear)
{
    if (!launch_prepare(program))
        _exit(STATUS_CANNOT_RUN);
    launch_set_output("FITALLOC_TRACE", trace_pattern(folder));
    if (keep_stdout_clear)
        dup2(STDERR_FILENO, STDOUT_FILENO);
    launch_exec(program);
}

static void keep_longest(struct recording *recording, DIR *folder)
{
    off_t longest = -1;
    for (const struct dirent *entry; (entry = readdir(folder)) != NULL;) {
        struct stat status;
        if (fstatat(dirfd(folder), entry->d_name, &status, 0) != 0 || !S_ISREG(status.st_mode))
            continue;
        recording->processes++;
        if (status.st_size > longest) {
            if (recording->descriptor >= 0)
                close(recording->descriptor);
            recording->descriptor = openat(dirfd(folder), entry->d_name, O_RDONLY | O_CLOEXEC);
            longest = status.st_size;
        }
        unlinkat(dirfd(folder), entry->d_name, 0);
    }
}

struct recording recording_make(char *const *program, bool keep_stdout_clear)
{
    struct recording recording = {.descriptor = -1};
    struct supervisor supervisor = supervisor_start();
    char *const folder = make_folder();
    const pid_t child = supervisor_fork(&supervisor);
    if (child == 0)
        become(program, folder, keep_stdout_clear);
    recording.wait_status = child < 0 ? W_EXITCODE(launch_complain(program[0], errno), 0)
                                      : supervisor_wait(&supervisor, child, NULL);

    DIR *const listing = opendir(folder);
    if (listing != NULL) {
        keep_longest(&recording, listing);
        closedir(listing);
    }
    rmdir(folder);
    free(folder);
    supervisor_finish(&supervisor);
    return recording;
}
