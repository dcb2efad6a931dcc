#include "snap/tracer.h"

#include "os/system.h"
#include "snap/proc.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>

#define DECIMAL 10
#define NAP_NANOSECONDS 20000
#define PATIENCE_NANOSECONDS (SECOND_NANOSECONDS / 100)
/* Threads that are being stopped may start others. */
#define LISTINGS_MOST 16
#define NO_CALL (-1)

struct thread {
    pid_t id;
    bool is_seized;
    bool was_awake;
};

typedef ARRAY_OF(struct thread) threads;

static void nap(void)
{
    nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
}

/* The system call in which the thread sleeps. */
static long sleeping_call(pid_t thread)
{
    char text[32];
    proc_read(proc_path(thread, "syscall").text, text, sizeof text);
    char *end = NULL;
    const long call = strtol(text, &end, DECIMAL);
    return end == text ? NO_CALL : call;
}

/* Whether the kernel goes on with the call after a stop, and the program is none the wiser. */
static bool resumes_unseen(long call)
{
    static const long calls[] = {
        NO_CALL,   SYS_futex,    SYS_nanosleep, SYS_clock_nanosleep, SYS_restart_syscall,
        SYS_ppoll, SYS_pselect6, SYS_wait4,     SYS_waitid,
#ifdef SYS_poll
        SYS_poll,  SYS_select,
#endif
    };
    for (size_t i = 0; i < COUNT_OF(calls); i++)
        if (call == calls[i])
            return true;
    return false;
}

static struct stop_refusal seize(struct thread *thread, bool whatever_it_does)
{
    const long call = sleeping_call(thread->id);
    thread->was_awake = call == NO_CALL;
    if (!whatever_it_does && !resumes_unseen(call))
        return (struct stop_refusal){0};
    thread->is_seized = ptrace(PTRACE_SEIZE, thread->id, NULL, NULL) == 0;
    if (thread->is_seized)
        return (struct stop_refusal){0};
    const int error = errno;
    const struct proc_status status = proc_status(thread->id);
    return (struct stop_refusal){status.is_alive && error != ESRCH ? error : 0, status.tracer};
}

/* Returns how it has stopped, or 0. WNOWAIT leaves it a signal that it was about to take, which a
 * plain wait would hand to this process to lose. A thread that waits for a disk stops late, but
 * runs none of the program before then. */
static int await_stop(pid_t thread, uint64_t deadline)
{
    for (;; nap()) {
        siginfo_t info = {0};
        if (waitid(P_PID, (id_t)thread, &info, WEXITED | WSTOPPED | WNOHANG | WNOWAIT | __WALL) !=
            0)
            return 0;
        if (info.si_pid != 0 || system_nanoseconds() > deadline)
            return info.si_code == CLD_TRAPPED ? info.si_status : 0;
    }
}

static int by_id(const void *left, const void *right)
{
    return ((const struct thread *)left)->id - ((const struct thread *)right)->id;
}

/* All are seized before any is stopped, so that a refusal has cost them nothing. */
static struct stop_refusal stop_new_threads(const struct stop_order *order, threads *known)
{
    const size_t old = known->count;
    const thread_list listed = proc_threads(order->pid);
    struct stop_refusal refusal = {0};
    for (size_t i = 0; i < listed.count && refusal.error == 0; i++) {
        struct thread thread = {.id = listed.items[i]};
        if (old > 0 && bsearch(&thread, known->items, old, sizeof thread, by_id) != NULL)
            continue;
        refusal = seize(&thread, order->stops_all);
        ARRAY_PUSH(known, thread);
    }
    free(listed.items);
    if (refusal.error != 0 || known->count == old)
        return refusal;
    for (size_t i = old; i < known->count; i++)
        if (known->items[i].is_seized)
            ptrace(PTRACE_INTERRUPT, known->items[i].id, NULL, NULL);
    const uint64_t deadline = system_nanoseconds() + PATIENCE_NANOSECONDS;
    for (size_t i = old; i < known->count; i++)
        if (known->items[i].is_seized)
            await_stop(known->items[i].id, deadline);
    qsort(known->items, known->count, sizeof *known->items, by_id);
    return refusal;
}

/* One that has a signal to take, or that somebody else has stopped, stays as it is. */
static void nudge(pid_t thread, uint64_t deadline)
{
    if (await_stop(thread, 0) != (PTRACE_EVENT_STOP << 8 | SIGTRAP))
        return;
    ptrace(PTRACE_CONT, thread, NULL, NULL);
    nap();
    ptrace(PTRACE_INTERRUPT, thread, NULL, NULL);
    await_stop(thread, deadline);
}

/* Among many busy threads one nearly always has the lock, so trying again would not do. Run one at
 * a time, the others soon wait for it and only its holder gets on. */
static void clear_lock(const struct stop_order *order, const threads *known)
{
    const uint64_t deadline = system_nanoseconds() + PATIENCE_NANOSECONDS;
    size_t candidates = 0;
    for (size_t i = 0; i < known->count; i++)
        candidates += known->items[i].is_seized && known->items[i].was_awake;
    for (size_t i = 0; candidates > 0 && system_nanoseconds() < deadline; i++) {
        const struct thread *const thread = &known->items[i % known->count];
        if (!thread->is_seized || !thread->was_awake)
            continue;
        if (!order->is_locked(order->context))
            return;
        nudge(thread->id, deadline);
    }
}

struct stop_refusal tracer_stop(const struct stop_order *order)
{
    threads known = {0};
    struct stop_refusal refusal = {0};
    size_t before = SIZE_MAX;
    for (int i = 0; i < LISTINGS_MOST && known.count != before && refusal.error == 0; i++) {
        before = known.count;
        refusal = stop_new_threads(order, &known);
    }
    if (refusal.error == 0)
        clear_lock(order, &known);
    free(known.items);
    return refusal;
}
