/* execve() makes any child one that sends SIGCHLD, so a go-between that never execs starts the
 * program and waits for it. Both share the caller's memory while the caller sleeps, and so use
 * system calls that no library can interpose. */
#include "os/child.h"

#include "os/file.h"
#include "os/system.h"
#include "os/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHILD_STACK_BYTES ((size_t)32 << 10)
#define KERNEL_SIGNALS 64
#define DEFAULT_PATH "PATH=/usr/bin:/bin"

struct launch {
    char *const *arguments;
    char *environment[3];
    int output;
    unsigned seconds;
    _Alignas(16) char stacks[2][CHILD_STACK_BYTES];
};

/* The kernel's struct sigaction. A zeroed one is the default action. */
struct kernel_action {
    void (*handler)(int);
    uint64_t rest[3];
};

/* The whole "NAME=value", or `fallback`. */
static char *environment_entry(const char *name, char *fallback)
{
    const size_t length = strlen(name);
    for (char *const *entry = system_environment(); *entry != NULL; entry++)
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=')
            return *entry;
    return fallback;
}

const char *child_variable(const char *name)
{
    const char *const entry = environment_entry(name, NULL);
    return entry == NULL ? NULL : entry + strlen(name) + 1;
}

static bool can_run(const char *path)
{
    struct stat status;
    return file_status(path, 0, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

char *child_find_any(struct scratch *scratch, const char *const *names)
{
    if (strchr(names[0], '/') != NULL)
        return can_run(names[0]) ? scratch_copy(scratch, names[0], strlen(names[0])) : NULL;
    char *const buffer = scratch_take(scratch, PATH_MAX);
    const char *folder = strchr(environment_entry("PATH", DEFAULT_PATH), '=');
    while (buffer != NULL && *folder++ != '\0') {
        const size_t length = strcspn(folder, ":");
        for (const char *const *name = names; folder[0] == '/' && *name != NULL; name++) {
            struct text path = text_over(buffer, PATH_MAX);
            text_format(&path, "%.*s/%s", (int)length, folder, *name);
            if (can_run(buffer))
                return buffer;
        }
        folder += length;
    }
    return NULL;
}

char *child_find_program(struct scratch *scratch, const char *name)
{
    return child_find_any(scratch, (const char *const[]){name, NULL});
}

/* Returns the old mask. */
static uint64_t mask_signals(int how, uint64_t signals)
{
    uint64_t old = 0;
    syscall(SYS_rt_sigprocmask, how, &signals, &old, sizeof signals);
    return old;
}

static uint64_t handled_signals(void)
{
    uint64_t handled = 0;
    for (int signal = 1; signal <= KERNEL_SIGNALS; signal++) {
        struct kernel_action action = {0};
        syscall(SYS_rt_sigaction, signal, NULL, &action, sizeof handled);
        if (action.handler != SIG_DFL && action.handler != SIG_IGN)
            handled |= UINT64_C(1) << (signal - 1);
    }
    return handled;
}

static bool run_and_wait(int (*body)(void *), struct launch *launch, char *stack)
{
    const int sharing = CLONE_VM | CLONE_VFORK;
    pid_t child = clone(body, stack + CHILD_STACK_BYTES, sharing, launch);
    if (child < 0 && errno == EINVAL) /* qemu-user has no child without a signal */
        child = clone(body, stack + CHILD_STACK_BYTES, sharing | SIGCHLD, launch);
    if (child < 0)
        return false;
    int status = -1;
    while (syscall(SYS_wait4, child, &status, __WALL, NULL) < 0 && errno == EINTR)
        continue;
    return status == 0;
}

static int become_program(void *argument)
{
    const struct launch *const launch = argument;
    const long output = syscall(SYS_fcntl, launch->output, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    for (int standard = STDIN_FILENO; standard <= STDERR_FILENO; standard++) {
        syscall(SYS_close, standard);
        syscall(SYS_openat, AT_FDCWD, "/dev/null", O_RDWR);
    }
    const struct itimerval limit = {.it_value.tv_sec = launch->seconds};
    syscall(SYS_setitimer, ITIMER_REAL, &limit, NULL);
    mask_signals(SIG_SETMASK, 0);
    if (syscall(SYS_dup3, output, STDOUT_FILENO, 0) >= 0)
        syscall(SYS_execve, launch->arguments[0], launch->arguments, launch->environment);
    return 1;
}

static int go_between(void *argument)
{
    struct launch *const launch = argument;
    const struct kernel_action default_action = {0};
    for (int signal = 1; signal <= KERNEL_SIGNALS; signal++)
        syscall(SYS_rt_sigaction, signal, &default_action, NULL, sizeof(uint64_t));
    return run_and_wait(become_program, launch, launch->stacks[1]) ? 0 : 1;
}

static char *read_back(struct scratch *scratch, int descriptor)
{
    const off_t size = lseek(descriptor, 0, SEEK_END);
    char *const text = size < 0 ? NULL : scratch_take(scratch, (size_t)size + 1);
    return text != NULL && syscall(SYS_pread64, descriptor, text, size, 0L) == size ? text : NULL;
}

char *child_output(struct scratch *scratch, char *const *arguments, unsigned seconds)
{
    struct launch *const launch = scratch_take(scratch, sizeof *launch);
    if (launch == NULL || (launch->output = memfd_create("fitalloc", MFD_CLOEXEC)) < 0)
        return NULL;
    launch->arguments = arguments;
    launch->environment[0] = environment_entry("PATH", DEFAULT_PATH);
    launch->environment[1] = environment_entry("LD_LIBRARY_PATH", NULL);
    launch->seconds = seconds;

    /* The caller's handlers must not run in the children. Other signals may still end it. */
    const uint64_t mask = mask_signals(SIG_BLOCK, handled_signals());
    const bool succeeded = run_and_wait(go_between, launch, launch->stacks[0]);
    mask_signals(SIG_SETMASK, mask);

    char *const output = succeeded ? read_back(scratch, launch->output) : NULL;
    file_close(launch->output);
    return output;
}
