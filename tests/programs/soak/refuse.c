/* `refuse CALL FIRST LAST [NAME=VALUE...] COMMAND...` runs the command, and makes the FIRST to the
 * LAST of its calls of one kind fail, counted from 1 over all its threads and children. The dynamic
 * linker's calls are neither counted nor failed. It prints the count, and ends as the command does.
 */
#include "preload/check.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <stddef.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#define SIGNAL_STATUS_BASE 128

struct call {
    const char *name;
    unsigned number;
    int error;
};

static const struct call calls[] = {
    {"mmap", SYS_mmap, ENOMEM},
    {"madvise", SYS_madvise, EAGAIN},
    {"open", SYS_openat, EMFILE},
    {"write", SYS_write, ENOSPC},
};

static const struct call *call;
static size_t first, last, count;
static char **command;
static pthread_barrier_t filtered;
static int listener;
static pid_t child;

/* A filter binds only the thread that sets it and what that starts, so main() stays free. */
static void *start_command(void *unused)
{
    struct sock_filter code[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call->number, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    listener = (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER,
                            &(struct sock_fprog){COUNT(code), code});
    CHECK(listener >= 0 && (child = fork()) >= 0);
    if (child == 0) {
        CHECK(prctl(PR_SET_PDEATHSIG, SIGKILL) == 0);
        while (strchr(*command, '=') != NULL)
            CHECK(putenv(*command++) == 0);
        execvp(command[0], command);
        _exit(EXIT_FAILURE);
    }
    pthread_barrier_wait(&filtered);
    pause();
    return unused;
}

static bool comes_from_the_linker(const struct seccomp_notif *request)
{
    char line[4096];
    bool found = false;
    snprintf(line, sizeof line, "/proc/%u/maps", request->pid);
    FILE *const maps = fopen(line, "r");
    CHECK(maps != NULL);
    while (!found && fgets(line, sizeof line, maps) != NULL) {
        char *dash = NULL;
        found = request->data.instruction_pointer >= strtoull(line, &dash, 16) &&
                request->data.instruction_pointer < strtoull(dash + 1, NULL, 16);
    }
    fclose(maps);
    return found && strstr(line, "/ld-") != NULL;
}

static void answer(void)
{
    struct seccomp_notif request = {0};
    CHECK(ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &request) == 0);
    const bool refused = !comes_from_the_linker(&request) && ++count >= first && count <= last;
    const struct seccomp_notif_resp response = {
        .id = request.id,
        .error = refused ? -call->error : 0,
        .flags = refused ? 0 : SECCOMP_USER_NOTIF_FLAG_CONTINUE,
    };
    CHECK(ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &response) == 0);
}

static int answer_until_the_end(void)
{
    struct pollfd events[] = {{listener, POLLIN, 0},
                              {(int)syscall(SYS_pidfd_open, child, 0), POLLIN, 0}};
    CHECK(events[1].fd >= 0);
    while (poll(events, COUNT(events), -1) > 0 && events[1].revents == 0)
        answer();
    int status = 0;
    CHECK(waitpid(child, &status, 0) == child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : SIGNAL_STATUS_BASE + WTERMSIG(status);
}

int main(int argument_count, char **arguments)
{
    CHECK(argument_count > 4);
    for (call = calls; strcmp(call->name, arguments[1]) != 0;)
        CHECK(++call < calls + COUNT(calls));
    first = strtoul(arguments[2], NULL, 10);
    last = strtoul(arguments[3], NULL, 10);
    command = arguments + 4;

    CHECK(pthread_barrier_init(&filtered, NULL, 2) == 0);
    start_thread(start_command, NULL);
    pthread_barrier_wait(&filtered);
    const int status = answer_until_the_end();
    printf("%zu\n", count);
    return status;
}
