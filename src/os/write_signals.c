#include "os/write_signals.h"

#include <errno.h>
#include <limits.h>
#include <sys/syscall.h>
#include <unistd.h>

void write_signals_block(sigset_t *before)
{
    sigset_t both;
    sigemptyset(&both);
    sigaddset(&both, SIGXFSZ);
    sigaddset(&both, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &both, before);
}

void write_signals_restore(const sigset_t *before, int error)
{
    const int saved_errno = errno;
    if (error == EFBIG || error == EPIPE) {
        sigset_t raised;
        sigemptyset(&raised);
        sigaddset(&raised, error == EFBIG ? SIGXFSZ : SIGPIPE);
        /* The system call, because sigtimedwait() is a cancellation point. */
        syscall(SYS_rt_sigtimedwait, &raised, NULL, &(struct timespec){0}, _NSIG / CHAR_BIT);
    }
    pthread_sigmask(SIG_SETMASK, before, NULL);
    errno = saved_errno;
}
