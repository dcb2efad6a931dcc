#include "snap/pause.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define SILENCE_MILLISECONDS 1000

static _Noreturn void keep_stopped(const struct stop_order *order, int channel)
{
    /* Out of reach of the signals that stop the command's job. */
    setpgid(0, 0);
    const struct stop_refusal refusal = tracer_stop(order);
    send(channel, &refusal, sizeof refusal, MSG_NOSIGNAL);
    char signs[256];
    while (refusal.error == 0 &&
           poll(&(struct pollfd){.fd = channel, .events = POLLIN}, 1, SILENCE_MILLISECONDS) > 0 &&
           read(channel, signs, sizeof signs) > 0)
        continue;
    _exit(0);
}

struct stop_refusal pause_start(struct pause *pause, const struct stop_order *order)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return (struct stop_refusal){.error = errno};
    const pid_t tracer = fork();
    if (tracer == 0) {
        close(ends[0]);
        keep_stopped(order, ends[1]);
    }
    /* A sandbox may kill the tracer for its first call, and then it says nothing. */
    struct stop_refusal refusal = {.error = tracer < 0 ? errno : EPERM};
    close(ends[1]);
    if (tracer < 0) {
        close(ends[0]);
        return refusal;
    }
    *pause = (struct pause){tracer, ends[0]};
    recv(pause->channel, &refusal, sizeof refusal, MSG_WAITALL);
    if (refusal.error != 0)
        pause_end(pause);
    return refusal;
}

void pause_extend(const struct pause *pause)
{
    if (pause->tracer != 0)
        send(pause->channel, "", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

void pause_end(struct pause *pause)
{
    if (pause->tracer == 0)
        return;
    close(pause->channel);
    waitpid(pause->tracer, NULL, 0);
    *pause = (struct pause){0};
}
