#include "support/supervisor.h"

#include "support/allocate.h"

#include <sys/wait.h>
#include <unistd.h>

struct supervisor supervisor_start(void)
{
    static const int awaited[] = {SIGCHLD, SIGINT, SIGQUIT, SIGTERM, SIGHUP};
    struct supervisor supervisor = {0};
    sigemptyset(&supervisor.awaited);
    for (size_t at = 0; at < COUNT_OF(awaited); at++)
        sigaddset(&supervisor.awaited, awaited[at]);
    sigprocmask(SIG_BLOCK, &supervisor.awaited, &supervisor.mask_before);
    signal(SIGCHLD, SIG_DFL);
    return supervisor;
}

void supervisor_finish(const struct supervisor *supervisor)
{
    sigprocmask(SIG_SETMASK, &supervisor->mask_before, NULL);
}

pid_t supervisor_fork(const struct supervisor *supervisor)
{
    const pid_t child = fork();
    if (child == 0)
        supervisor_finish(supervisor);
    return child;
}

/* A blocked signal arrives even where it is ignored, as SIGHUP is under nohup. */
static void note(struct supervisor *supervisor, int signal)
{
    struct sigaction action;
    if (signal != SIGCHLD && sigaction(signal, NULL, &action) == 0 && action.sa_handler != SIG_IGN)
        supervisor->interrupt = signal;
}

/* A terminal's signals reach the program by themselves; those from a process are passed on. */
int supervisor_wait(struct supervisor *supervisor, pid_t child, struct rusage *usage)
{
    int status = 0;
    siginfo_t info;
    while (wait4(child, &status, WNOHANG, usage) == 0) {
        if (sigwaitinfo(&supervisor->awaited, &info) <= 0)
            continue;
        note(supervisor, info.si_signo);
        if (info.si_signo != SIGCHLD && info.si_code <= SI_USER)
            kill(child, info.si_signo);
    }
    /* The interrupt that ended the program must not end the command as well. */
    while (sigtimedwait(&supervisor->awaited, &info, &(struct timespec){0}) > 0)
        note(supervisor, info.si_signo);
    return status;
}
