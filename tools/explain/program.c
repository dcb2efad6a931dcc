#include "explain/program.h"

#include "explain/folder.h"
#include "explain/report.h"
#include "support/command.h"
#include "support/launch.h"
#include "support/message.h"
#include "support/supervisor.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define STATUS_SIGNALLED 128

static bool is_set(const char *variable)
{
    const char *const value = getenv(variable);
    return value != NULL && value[0] != '\0';
}

/* A depth that the user has chosen stands. With FITALLOC_SAMPLE, the sites are a sample. */
static _Noreturn void become(char *const *program, const char *folder)
{
    if (!launch_prepare(program))
        _exit(STATUS_CANNOT_RUN);
    if (!is_set("FITALLOC_SITES"))
        launch_set("FITALLOC_SITES", "on");
    launch_set("FITALLOC_DUMP_ON", "peak");
    launch_set_output("FITALLOC_DUMP", folder_dump_pattern(folder));
    launch_exec(program);
}

static int run(char *const *program, const char *folder)
{
    struct supervisor supervisor = supervisor_start();
    const pid_t child = supervisor_fork(&supervisor);
    if (child == 0)
        become(program, folder);
    const int status = child < 0 ? W_EXITCODE(launch_complain(program[0], errno), 0)
                                 : supervisor_wait(&supervisor, child, NULL);
    supervisor_finish(&supervisor);
    return status;
}

/* NULL after success. */
static char *ending_text(int status)
{
    if (WIFEXITED(status))
        return status == 0 ? NULL
                           : must_format("The program exited with status %d.", WEXITSTATUS(status));
    const int signal = WTERMSIG(status);
    if (sigabbrev_np(signal) == NULL)
        return must_format("The program was killed by signal %d.", signal);
    return must_format("The program was killed by SIG%s%s.", sigabbrev_np(signal),
                       signal == SIGKILL ? ", which the kernel sends when memory runs out" : "");
}

/* The program's output may have been thrown away, but the answer is still wanted. */
static void find_listener(void)
{
    struct stat output, nowhere;
    if (fstat(STDOUT_FILENO, &output) == 0 && stat("/dev/null", &nowhere) == 0 &&
        S_ISCHR(output.st_mode) && output.st_rdev == nowhere.st_rdev)
        dup2(STDERR_FILENO, STDOUT_FILENO);
}

int program_explain(char *const *program, const char *folder)
{
    char *const made = folder_make(folder, program[0]);
    folder_clear(made);
    const int ending = run(program, made);
    const int status =
        WIFEXITED(ending) ? WEXITSTATUS(ending) : STATUS_SIGNALLED + WTERMSIG(ending);
    family members = family_read(made);
    bool is_explained = false;
    if (members.count > 0) {
        char *const text = ending_text(ending);
        find_listener();
        /* The program's last line may be unfinished, or be the terminal's ^C. */
        putchar('\n');
        is_explained = report_make(&(struct report){members.items[0].path, text, &members, true});
        free(text);
    } else {
        if (folder == NULL)
            rmdir(made);
        if (status != STATUS_CANNOT_RUN && status != STATUS_NOT_FOUND)
            complain("%s left no dump: it did not load the library, could not write in %s, or was "
                     "killed before its first request",
                     program[0], made);
    }
    family_free(&members);
    free(made);
    return status == STATUS_OK && !is_explained ? STATUS_FAILED : status;
}
