#include "observe/leaks/signals.h"

#include "arena/arena.h"
#include "observe/dump/last_lock.h"
#include "observe/leaks/check.h"
#include "observe/observer.h"
#include "options/options.h"
#include "os/report.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* FITALLOC_LEAKS_ON takes no real-time signal. */
#define SIGNAL_END 32

/* glibc's other name for it, which the library does not replace. */
int __sigaction(int signal, const struct sigaction *action, struct sigaction *old);

static struct watch {
    struct sigaction behind;
    siginfo_t postponed;
    bool passed_on; /* to the program's handler, ever */
} watches[SIGNAL_END];

static __thread uint32_t postponed_signals;

static bool is_watched(int signal)
{
    return signal >= 1 && signal < SIGNAL_END && (options.leaks_on >> (signal - 1) & 1) != 0;
}

static void send_postponed(void)
{
    const int saved_errno = errno;
    const uint32_t signals = __atomic_exchange_n(&postponed_signals, 0, __ATOMIC_RELAXED);
    for (int signal = 1; signal < SIGNAL_END; signal++)
        if (signals >> signal & 1)
            syscall(SYS_rt_tgsigqueueinfo, getpid(), gettid(), signal, &watches[signal].postponed);
    errno = saved_errno;
}

/* USR1 and USR2 mean what the user says they mean, and that is now a check. The kernel spares an
 * init process every signal that it does not handle. */
static bool ends_by_default(int signal)
{
    return signal != SIGUSR1 && signal != SIGUSR2 && signal != SIGURG && signal != SIGWINCH &&
           getpid() != 1;
}

/* False if the signal has interrupted the allocator, and will come again when that call ends. */
static bool check_now(int signal, const siginfo_t *info, const ucontext_t *context, bool fatal)
{
    const enum entry entry = last_lock_try();
    if (entry == ENTRY_INSIDE) {
        watches[signal].postponed = *info;
        __atomic_fetch_or(&postponed_signals, UINT32_C(1) << signal, __ATOMIC_RELAXED);
        arena_defer(send_postponed);
        return false;
    }
    if (entry == ENTRY_STUCK) {
        report_process("no leak check: a thread has stopped inside the allocator");
        return true;
    }
    arena_leave();
    struct registers mine;
    registers_of_signal(context, &mine);
    if (leak_check(&mine, fatal ? SEQUEL_DEATH : SEQUEL_GOING_ON) == FOUND_NOTHING)
        report_process("checked on SIG%s: nothing is lost", sigabbrev_np(signal));
    return true;
}

static void die_of(int signal)
{
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, signal);
    __sigaction(signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(signal);
}

static void on_signal(int signal, siginfo_t *info, void *context)
{
    const int saved_errno = errno;
    struct watch *const watch = &watches[signal];
    const struct sigaction behind = watch->behind;
    const bool fatal = behind.sa_handler == SIG_DFL && ends_by_default(signal);
    /* A handler often ends by sending its signal again, to die of it. */
    const bool is_echo = fatal && watch->passed_on && info->si_pid == getpid();
    const bool own = observers_own_process();
    if (own && !is_echo && !check_now(signal, info, context, fatal)) {
        errno = saved_errno;
        return;
    }
    if (fatal)
        die_of(signal);
    errno = saved_errno;
    if (behind.sa_handler == SIG_DFL || behind.sa_handler == SIG_IGN)
        return;
    if (own) {
        watch->passed_on = true;
        if ((unsigned)behind.sa_flags & SA_RESETHAND)
            watch->behind.sa_handler = SIG_DFL;
    }
    if (behind.sa_flags & SA_SIGINFO)
        behind.sa_sigaction(signal, info, context);
    else
        behind.sa_handler(signal);
}

static void step_in_front(int signal)
{
    struct sigaction action;
    if (__sigaction(signal, NULL, &action) != 0 || action.sa_sigaction == on_signal)
        return;
    watches[signal].behind = action;
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN)
        action.sa_flags = SA_RESTART;
    action.sa_flags = (int)((unsigned)action.sa_flags & ~(unsigned)SA_RESETHAND) | SA_SIGINFO;
    action.sa_sigaction = on_signal;
    __sigaction(signal, &action, NULL);
}

void leak_signals_start(void)
{
    for (int signal = 1; signal < SIGNAL_END; signal++)
        if (is_watched(signal))
            step_in_front(signal);
}

void leak_signals_hide(int signal, struct sigaction *action)
{
    if (is_watched(signal) && action->sa_sigaction == on_signal)
        *action = watches[signal].behind;
}

void leak_signals_reclaim(int signal)
{
    if (is_watched(signal) && observers_own_process())
        step_in_front(signal);
}
