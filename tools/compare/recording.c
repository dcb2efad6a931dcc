#include "compare/recording.h"

#include "support/allocate.h"
#include "support/command.h"
#include "support/input_file.h"
#include "support/launch.h"
#include "support/message.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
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

/* A terminal's signals reach the program by themselves; those from a process are passed on. */
static int wait_for(pid_t child, const sigset_t *signals)
{
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        siginfo_t info;
        if (sigwaitinfo(signals, &info) > 0 && info.si_signo != SIGCHLD && info.si_code <= SI_USER)
            kill(child, info.si_signo);
    }
    /* The interrupt that ended the program must not end the command as well. */
    while (sigtimedwait(signals, NULL, &(struct timespec){0}) > 0) {
    }
    return status;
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
    static const int awaited[] = {SIGCHLD, SIGINT, SIGQUIT, SIGTERM, SIGHUP};
    sigset_t signals;
    sigset_t before;
    sigemptyset(&signals);
    for (size_t at = 0; at < COUNT_OF(awaited); at++)
        sigaddset(&signals, awaited[at]);
    sigprocmask(SIG_BLOCK, &signals, &before);
    signal(SIGCHLD, SIG_DFL);

    struct recording recording = {.descriptor = -1};
    char *const folder = make_folder();
    const pid_t child = fork();
    if (child == 0) {
        sigprocmask(SIG_SETMASK, &before, NULL);
        become(program, folder, keep_stdout_clear);
    }
    recording.wait_status =
        child < 0 ? W_EXITCODE(launch_complain(program[0], errno), 0) : wait_for(child, &signals);

    DIR *const listing = opendir(folder);
    if (listing != NULL) {
        keep_longest(&recording, listing);
        closedir(listing);
    }
    rmdir(folder);
    free(folder);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return recording;
}
