#include "observe/dump/signals.h"

#include "arena/arena.h"
#include "observe/dump/last_lock.h"
#include "observe/dump/moments.h"
#include "observe/observer.h"
#include "options/options.h"
#include "os/lock.h"
#include "os/report.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define BIT(signal) (UINT64_C(1) << ((signal)-1))
#define FATAL_SIGNALS (BIT(SIGSEGV) | BIT(SIGBUS) | BIT(SIGABRT) | BIT(SIGTERM) | BIT(SIGINT))
#define LAST_SIGNAL 64

/* glibc's other name for it, which the library does not replace. */
int __sigaction(int signal, const struct sigaction *action, struct sigaction *old);

static uint64_t watched;

/* Signals that came while their thread was inside the engine, or 0. */
static int waiting_fatal, waiting_snapshot;

static bool is_in(uint64_t signals, int signal)
{
    return signal >= 1 && signal <= LAST_SIGNAL && (signals & BIT(signal)) != 0;
}

static void restore_default(int signal)
{
    __sigaction(signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
}

/* Here and now: on return from a handler, the mask that sigsuspend() had lifted would be back. */
static void die_of(int signal)
{
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, signal);
    restore_default(signal);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(signal);
}

/* On return from the handler, so that a core file shows the instruction and address at fault. */
static void die_of_fault(int signal, siginfo_t *info)
{
    restore_default(signal);
    if (syscall(SYS_rt_tgsigqueueinfo, getpid(), gettid(), signal, info) != 0)
        raise(signal);
}

void dump_signals_finish(bool interrupted)
{
    const int signal = __atomic_exchange_n(&waiting_fatal, 0, __ATOMIC_RELAXED);
    if (signal == 0)
        return;
    dump_moment(MOMENT_FATAL, (uint64_t)signal, interrupted);
    die_of(signal);
}

/* A fatal signal keeps the lock to the end, so that no other thread exits with a status first. */
static void serve_waiting(void)
{
    const enum entry entry = last_lock_try();
    if (entry == ENTRY_INSIDE) {
        arena_defer(serve_waiting);
        return;
    }
    if (entry == ENTRY_STUCK) {
        if (__atomic_load_n(&waiting_fatal, __ATOMIC_RELAXED) != 0)
            dump_signals_finish(!last_lock_seize());
        else if (__atomic_exchange_n(&waiting_snapshot, 0, __ATOMIC_RELAXED) != 0)
            report_process("no snapshot: a thread has stopped inside the allocator");
        return;
    }
    dump_signals_finish(false);
    const int signal = __atomic_exchange_n(&waiting_snapshot, 0, __ATOMIC_RELAXED);
    if (signal != 0)
        dump_moment(MOMENT_SNAPSHOT, (uint64_t)signal, false);
    arena_leave();
}

/* The interrupted call may never finish, so a timer sends the signal again. The system calls,
 * because timer_create() is not safe in a handler. */
static void set_reminder(int signal)
{
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = signal};
    const struct itimerspec once = {.it_value.tv_sec = LOCK_PATIENCE_SECONDS};
    int timer = 0;
    if (syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &timer) == 0)
        syscall(SYS_timer_settime, timer, 0, &once, NULL);
}

static void on_fatal(int signal, siginfo_t *info)
{
    const bool is_request = signal == SIGTERM || signal == SIGINT;
    const bool is_fault = !is_request && info->si_code > 0;
    const bool can_wait = is_request || (!is_fault && info->si_pid != getpid());
    /* The kernel drops these for an init process that has no handler. */
    if (can_wait && getpid() == 1)
        return;
    const bool is_reminder =
        info->si_code == SI_TIMER && __atomic_load_n(&waiting_fatal, __ATOMIC_RELAXED) != 0;
    if (can_wait && !is_reminder && observers_own_process()) {
        __atomic_store_n(&waiting_fatal, signal, __ATOMIC_RELAXED);
        serve_waiting();
        set_reminder(signal);
        return;
    }
    if (observers_own_process()) {
        const bool interrupted = !last_lock_enter();
        dump_signals_finish(interrupted);
        dump_moment(MOMENT_FATAL, (uint64_t)signal, interrupted);
    }
    if (is_fault)
        die_of_fault(signal, info);
    else
        die_of(signal);
}

static void on_signal(int signal, siginfo_t *info, void *context)
{
    (void)context;
    const int saved_errno = errno;
    if (is_in(FATAL_SIGNALS, signal)) {
        on_fatal(signal, info);
    } else if (observers_own_process()) {
        __atomic_store_n(&waiting_snapshot, signal, __ATOMIC_RELAXED);
        serve_waiting();
    }
    errno = saved_errno;
}

static void install(int signal)
{
    struct sigaction action = {.sa_sigaction = on_signal,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART};
    sigemptyset(&action.sa_mask);
    for (int other = 1; other <= LAST_SIGNAL; other++)
        if (is_in(watched, other))
            sigaddset(&action.sa_mask, other);
    __sigaction(signal, &action, NULL);
}

void dump_signals_start(void)
{
    watched = FATAL_SIGNALS | options.dump_on.signals;
    for (int signal = 1; signal <= LAST_SIGNAL; signal++) {
        struct sigaction present;
        if (is_in(watched, signal) && __sigaction(signal, NULL, &present) == 0 &&
            present.sa_handler == SIG_DFL)
            install(signal);
    }
}

void dump_signals_forked(void)
{
    waiting_fatal = waiting_snapshot = 0;
}

bool dump_signals_is_ours(sighandler_t handler)
{
    return (uintptr_t)handler == (uintptr_t)on_signal;
}

void dump_signals_program_set(int signal, sighandler_t handler)
{
    static uint64_t reported;
    if (!is_in(watched, signal))
        return;
    if (handler == SIG_DFL) {
        install(signal);
    } else if (handler != SIG_IGN && !is_in(FATAL_SIGNALS, signal) && observers_own_process() &&
               !is_in(__atomic_fetch_or(&reported, BIT(signal), __ATOMIC_RELAXED), signal)) {
        report_process("the program handles SIG%s itself, so that signal writes no snapshot; "
                       "name another in FITALLOC_DUMP_ON",
                       sigabbrev_np(signal));
    }
}
