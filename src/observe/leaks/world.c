#include "observe/leaks/world.h"

#include "os/file.h"
#include "os/memory.h"
#include "os/parse.h"
#include "os/system.h"
#include "os/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/single_threaded.h>
#include <sys/syscall.h>
#include <unistd.h>

/* glibc's signal for setuid(). Workers often block every signal, but glibc never lets them block
 * this one, and it installs a handler before it starts the first thread. */
#define STOP_SIGNAL (__SIGRTMIN + 1)
#define PATIENCE_NANOSECONDS UINT64_C(2000000000)
#define POLL_NANOSECONDS 2000000
#define EXTRA_SLEEP_SECONDS 2
#define SLAB_THREADS 64
#define STRANGERS_MOST 4
/* In /proc/PID/stat, after the name: state, parent, group, session, terminal, its group, flags. */
#define FIELDS_BEFORE_FLAGS 6
#define FLAG_EXITING 0x4
#define FLAG_IO_WORKER 0x10

/* As the kernel has it; sigaction() refuses STOP_SIGNAL. */
struct kernel_action {
    void (*handler)(int, siginfo_t *, void *);
    unsigned long flags;
#ifndef __riscv
    void (*restorer)(void);
#endif
    uint64_t mask;
};

static struct kernel_action libc_action;
static bool detained;
static uint32_t released;
static pid_t strangers[STRANGERS_MOST];
static size_t stranger_count;

static void sleep_while_zero(uint32_t *word, const struct timespec *limit)
{
    syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, 0, limit);
}

static void wait_until_set(uint32_t *word)
{
    while (__atomic_load_n(word, __ATOMIC_ACQUIRE) == 0)
        sleep_while_zero(word, NULL);
}

static void sleep_on(void)
{
    syscall(SYS_ppoll, NULL, 0, &(struct timespec){.tv_sec = EXTRA_SLEEP_SECONDS}, NULL, 0);
}

static void set_and_wake(uint32_t *word)
{
    __atomic_store_n(word, 1, __ATOMIC_RELEASE);
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX);
}

static void on_signal(int signal, siginfo_t *info, void *context)
{
    if (info->si_code != SI_QUEUE || info->si_pid != getpid()) {
        libc_action.handler(signal, info, context);
        return;
    }
    const int saved_errno = errno;
    struct stopped_thread *const self = info->si_value.sival_ptr;
    registers_of_signal(context, &self->registers);
    set_and_wake(&self->answered);
    wait_until_set(&self->resumed);
    const bool going_on = self->going_on;
    /* Or the next scan would take them for roots. */
    self->registers = (struct registers){0};
    __atomic_store_n(&self->in_use, false, __ATOMIC_RELEASE);
    if (!going_on && registers_show_interruption(context)) {
        sleep_on();
        if (__atomic_load_n(&detained, __ATOMIC_RELAXED)) {
            wait_until_set(&released);
            sleep_on();
        }
    }
    errno = saved_errno;
}

/* It is never removed, because a thread that has not answered may yet take the signal. */
static bool install_handler(void)
{
    struct kernel_action action;
    if (syscall(SYS_rt_sigaction, STOP_SIGNAL, NULL, &action, sizeof action.mask) != 0 ||
        (action.flags & SA_SIGINFO) == 0)
        return false;
    if (action.handler != on_signal)
        libc_action = action;
    action.handler = on_signal;
    action.mask = UINT64_MAX;
    return syscall(SYS_rt_sigaction, STOP_SIGNAL, &action, NULL, sizeof action.mask) == 0;
}

/* False for a thread that will run none of the program's code: one that is ending, a first thread
 * that has ended and stays listed, or one of the kernel's workers for io_uring. */
static bool is_alive(pid_t id)
{
    char buffer[192];
    struct text path = text_over(buffer, sizeof buffer);
    text_format(&path, "/proc/self/task/%d/stat", id);
    const int file = file_open(buffer, O_RDONLY, 0);
    if (file < 0)
        return errno != ENOENT && errno != ESRCH;
    const ssize_t length = file_read(file, buffer, sizeof buffer - 1);
    file_close(file);
    buffer[length > 0 ? length : 0] = '\0';
    const char *field = strrchr(buffer, ')');
    if (field != NULL && strncmp(field, ") Z", strlen(") Z")) == 0)
        return false;
    for (int passed = 0; field != NULL && passed <= FIELDS_BEFORE_FLAGS; passed++)
        field = strchr(field + 1, ' ');
    return field != NULL && (strtoul(field, NULL, 10) & (FLAG_EXITING | FLAG_IO_WORKER)) == 0;
}

struct stop {
    bool going_on;
    pid_t self;      /* as /proc numbers it */
    bool can_signal; /* false if those are not this namespace's numbers */
    struct stopped_thread *list;
    const char *problem;
};

/* Records are never unmapped, because a thread that has not answered may yet take the signal. */
static struct stopped_thread *new_record(void)
{
    static struct stopped_thread *newest, *slab;
    static size_t left;
    for (struct stopped_thread *record = newest; record != NULL; record = record->made_before) {
        if (!__atomic_load_n(&record->in_use, __ATOMIC_ACQUIRE))
            return record;
    }
    if (left == 0 && (slab = memory_map(SLAB_THREADS * sizeof *slab)) != NULL)
        left = SLAB_THREADS;
    if (left == 0)
        return NULL;
    slab[--left].made_before = newest;
    return newest = &slab[left];
}

/* True if the thread is new to the list. */
static bool ask(struct stop *stop, pid_t id)
{
    for (const struct stopped_thread *thread = stop->list; thread != NULL; thread = thread->next) {
        if (thread->id == id)
            return false;
    }
    for (size_t i = 0; i < stranger_count; i++) {
        if (strangers[i] == id)
            return false;
    }
    if (!is_alive(id))
        return false;
    struct stopped_thread *const thread = stop->can_signal ? new_record() : NULL;
    if (thread == NULL) {
        stop->problem = stop->can_signal ? "there is no memory for stopping the threads"
                                         : "the other threads cannot be stopped, because /proc "
                                           "belongs to another pid namespace";
        return false;
    }
    *thread = (struct stopped_thread){.next = stop->list,
                                      .id = id,
                                      .going_on = stop->going_on,
                                      .in_use = true,
                                      .made_before = thread->made_before};
    stop->list = thread;
    siginfo_t info = {.si_signo = STOP_SIGNAL, .si_code = SI_QUEUE};
    info.si_pid = getpid();
    info.si_value.sival_ptr = thread;
    syscall(SYS_rt_tgsigqueueinfo, getpid(), id, STOP_SIGNAL, &info);
    return true;
}

/* True if `visit` is for any of them. */
static bool visit_other_threads(struct stop *stop, bool (*visit)(struct stop *, pid_t))
{
    const int folder = file_open("/proc/self/task", O_RDONLY | O_DIRECTORY, 0);
    if (folder < 0) {
        stop->problem = "/proc/self/task cannot be read";
        return false;
    }
    bool any = false;
    _Alignas(struct dirent64) char entries[1024];
    for (ssize_t length; (length = getdents64(folder, entries, sizeof entries)) > 0;) {
        for (ssize_t at = 0; at < length;) {
            const struct dirent64 *const entry = (const void *)(entries + at);
            uint64_t id;
            if (parse_count(entry->d_name, &id) && (pid_t)id != stop->self)
                any |= visit(stop, (pid_t)id);
            at += entry->d_reclen;
        }
    }
    file_close(folder);
    return any;
}

/* False if the thread is still running at the deadline. */
static bool await_answer(struct stopped_thread *thread, uint64_t deadline)
{
    while (!thread_has_answered(thread) && is_alive(thread->id)) {
        if (system_nanoseconds() >= deadline)
            return false;
        sleep_while_zero(&thread->answered, &(struct timespec){.tv_nsec = POLL_NANOSECONDS});
    }
    return true;
}

/* The link reads "PID/task/TID". */
static void find_self(struct stop *stop)
{
    char link[64] = "", own[64];
    file_read_link("/proc/thread-self", link, sizeof link - 1);
    struct text text = text_over(own, sizeof own);
    text_format(&text, "%d/task/%d", getpid(), gettid());
    stop->self = (pid_t)strtoul(basename(link), NULL, 10);
    stop->can_signal = strcmp(link, own) == 0;
}

static bool note_stranger(struct stop *stop, pid_t id)
{
    if (stop->can_signal && stranger_count < STRANGERS_MOST)
        strangers[stranger_count++] = id;
    return true;
}

void world_note_strangers(void)
{
    const int saved_errno = errno;
    struct stop stop = {0};
    find_self(&stop);
    stranger_count = 0;
    visit_other_threads(&stop, note_stranger);
    errno = saved_errno;
}

const char *world_stop(bool going_on, struct stopped_thread **threads)
{
    *threads = NULL;
    if (__libc_single_threaded || !install_handler())
        return NULL;
    struct stop stop = {.going_on = going_on};
    find_self(&stop);
    const uint64_t deadline = system_nanoseconds() + PATIENCE_NANOSECONDS;
    /* A thread may have started another before it stopped. */
    while (stop.problem == NULL && visit_other_threads(&stop, ask)) {
        for (struct stopped_thread *thread = stop.list; thread != NULL; thread = thread->next) {
            if (!await_answer(thread, deadline))
                stop.problem = "a thread cannot be stopped, as it takes no signal";
        }
    }
    *threads = stop.list;
    return stop.problem;
}

void world_resume(struct stopped_thread *threads)
{
    for (struct stopped_thread *thread = threads; thread != NULL; thread = thread->next) {
        if (!thread_has_answered(thread) && !is_alive(thread->id))
            __atomic_store_n(&thread->in_use, false, __ATOMIC_RELEASE);
        set_and_wake(&thread->resumed);
    }
}

void world_detain(void)
{
    __atomic_store_n(&detained, true, __ATOMIC_RELAXED);
}

void world_release(void)
{
    set_and_wake(&released);
}
