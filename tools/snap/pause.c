#include "snap/pause.h"

#include <errno.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define SILENCE_SECONDS 1
/* Thousands of threads take a while to stop. */
#define START_SECONDS 5

static void end_after(timer_t timer, time_t seconds)
{
    timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_sec = seconds}, NULL);
}

/* The kernel's timer ends the tracer even if that has been suspended too. */
static _Noreturn void keep_stopped(const struct stop_order *order, int channel)
{
    struct sigevent death = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
    timer_t timer = NULL;
    struct stop_refusal refusal = {timer_create(CLOCK_MONOTONIC, &death, &timer) == 0 ? 0 : errno,
                                   0};
    if (refusal.error == 0) {
        end_after(timer, START_SECONDS);
        refusal = tracer_stop(order);
    }
    send(channel, &refusal, sizeof refusal, MSG_NOSIGNAL);
    char signs[256];
    for (bool goes_on = refusal.error == 0; goes_on;
         goes_on = read(channel, signs, sizeof signs) > 0)
        end_after(timer, SILENCE_SECONDS);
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
