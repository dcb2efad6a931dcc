#include "fail/trial.h"

#include "os/system.h"
#include "support/allocate.h"
#include "support/launch.h"
#include "support/message.h"
#include "support/progress.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const int ending_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};

static off_t find_input_start(void)
{
    struct stat status;
    int waiting = 0;
    if (fstat(STDIN_FILENO, &status) != 0)
        return -1;
    if (S_ISREG(status.st_mode))
        return lseek(STDIN_FILENO, 0, SEEK_CUR);
    if (S_ISFIFO(status.st_mode) && ioctl(STDIN_FILENO, FIONREAD, &waiting) == 0 && waiting > 0)
        complain("the runs get no input, since a pipe can be read only once; redirect a file");
    return -1;
}

static void open_report(struct trials *trials)
{
    void *memory = MAP_FAILED;
    trials->report_file = memfd_create("fitalloc-fail-report", MFD_CLOEXEC);
    if (trials->report_file >= 0)
        memory = mmap(NULL, sizeof *trials->report, PROT_READ, MAP_SHARED, trials->report_file, 0);
    if (memory == MAP_FAILED)
        die("cannot share memory with the program: %s", strerror(errno));
    trials->report = memory;
    /* By name, because a process may close what it has inherited before it starts another. */
    char *const path = must_format("/proc/%d/fd/%d", getpid(), trials->report_file);
    launch_set("FITALLOC_FAIL_REPORT", path);
    free(path);
}

void trials_open(struct trials *trials, char *const *program)
{
    *trials = (struct trials){.program = program, .input_start = find_input_start()};
    open_report(trials);
    signal(SIGCHLD, SIG_DFL);
    sigemptyset(&trials->awaited);
    sigaddset(&trials->awaited, SIGCHLD);
    for (size_t i = 0; i < COUNT_OF(ending_signals); i++) {
        struct sigaction action;
        if (sigaction(ending_signals[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&trials->awaited, ending_signals[i]);
    }
}

void trials_close(struct trials *trials)
{
    munmap((void *)trials->report, sizeof *trials->report);
    close(trials->report_file);
}

/* A failed exec is told through `errors`, which a successful one closes. */
static _Noreturn void become_program(const struct trials *trials, const sigset_t *mask, int errors)
{
    const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
    /* In a session of its own, the program cannot be stopped for touching the terminal. */
    setsid();
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    sigprocmask(SIG_SETMASK, mask, NULL);
    if (trials->input_start < 0)
        dup2(nothing, STDIN_FILENO);
    else
        lseek(STDIN_FILENO, trials->input_start, SEEK_SET);
    dup2(nothing, STDOUT_FILENO);
    dup2(nothing, STDERR_FILENO);
    execvp(trials->program[0], trials->program);
    const int error = errno;
    _exit(write(errors, &error, sizeof error) < 0 ? STATUS_CANNOT_RUN : STATUS_NOT_FOUND);
}

static pid_t start_program(const struct trials *trials, const sigset_t *mask)
{
    int errors[2];
    const pid_t child = pipe2(errors, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0)
        die("cannot start %s: %s", trials->program[0], strerror(errno));
    if (child == 0)
        become_program(trials, mask, errors[1]);
    close(errors[1]);
    int error;
    if (read(errors[0], &error, sizeof error) == sizeof error)
        leave(launch_complain(trials->program[0], error));
    close(errors[0]);
    return child;
}

/* The child is left unreaped, so that its number still names its process group. */
static struct outcome await_end(const struct trials *trials, pid_t child, uint64_t limit)
{
    const uint64_t start = system_nanoseconds();
    for (;;) {
        siginfo_t info = {0};
        if (waitid(P_PID, (id_t)child, &info, WEXITED | WNOHANG | WNOWAIT) == 0 && info.si_pid != 0)
            return (struct outcome){info.si_code == CLD_EXITED ? TRIAL_EXITED : TRIAL_KILLED,
                                    info.si_status};
        const uint64_t spent = system_nanoseconds() - start;
        if (spent >= limit)
            return (struct outcome){TRIAL_HUNG, 0};
        const struct timespec left = {(time_t)((limit - spent) / NANOSECONDS_PER_SECOND),
                                      (long)((limit - spent) % NANOSECONDS_PER_SECOND)};
        const int signal = sigtimedwait(&trials->awaited, NULL, &left);
        if (signal > 0 && signal != SIGCHLD) {
            /* It stays pending until the run has been killed. */
            progress_clear();
            raise(signal);
            return (struct outcome){TRIAL_HUNG, 0};
        }
    }
}

static void prepare_run(const struct trials *trials, uint64_t fail_at)
{
    if (ftruncate(trials->report_file, 0) != 0 ||
        ftruncate(trials->report_file, sizeof *trials->report) != 0)
        die("cannot share memory with the program: %s", strerror(errno));
    char *const number = must_format("%lu", fail_at);
    launch_set("FITALLOC_FAIL_AT", number);
    free(number);
}

struct outcome trial_run(const struct trials *trials, uint64_t fail_at, uint64_t limit_nanoseconds)
{
    prepare_run(trials, fail_at);
    sigset_t before;
    sigprocmask(SIG_BLOCK, &trials->awaited, &before);
    const pid_t child = start_program(trials, &before);
    const struct outcome outcome = await_end(trials, child, limit_nanoseconds);
    kill(-child, SIGKILL);
    waitpid(child, NULL, 0);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return outcome;
}
