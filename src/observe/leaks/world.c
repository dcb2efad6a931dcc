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

/* As the kernel has it; sigaction() refuses STOP_SIGNAL. */
struct kernel_action {
    void (*handler)(int, siginfo_t *, void *);
    unsigned long flags;
    void (*restorer)(void);
    uint64_t mask;
};

static struct kernel_action libc_action;
static uint32_t resumed;
static bool detained;
static uint32_t released;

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
    wait_until_set(&resumed);
    if (registers_show_interruption(context)) {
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

/* A first thread that has ended stays listed, as a zombie. */
static bool is_alive(pid_t id)
{
    char buffer[128];
    struct text path = text_over(buffer, sizeof buffer);
    text_format(&path, "/proc/self/task/%d/stat", id);
    const int file = file_open(buffer, O_RDONLY, 0);
    if (file < 0)
        return errno != ENOENT && errno != ESRCH;
    const ssize_t length = file_read(file, buffer, sizeof buffer - 1);
    file_close(file);
    buffer[length > 0 ? length : 0] = '\0';
    const char *const name_end = strrchr(buffer, ')');
    return name_end != NULL && strncmp(name_end, ") Z", strlen(") Z")) != 0;
}

static struct stopped_thread *new_record(void)
{
    static struct stopped_thread *slab;
    static size_t left;
    if (left == 0 && (slab = memory_map(SLAB_THREADS * sizeof *slab)) != NULL)
        left = SLAB_THREADS;
    return left > 0 ? &slab[--left] : NULL;
}

/* True if the thread is new to the list, and has been sent the signal. */
static bool ask(pid_t id, struct stopped_thread **list)
{
    for (const struct stopped_thread *thread = *list; thread != NULL; thread = thread->next) {
        if (thread->id == id)
            return false;
    }
    struct stopped_thread *const thread = new_record();
    if (thread == NULL)
        return false;
    thread->id = id;
    thread->next = *list;
    *list = thread;
    siginfo_t info = {.si_signo = STOP_SIGNAL, .si_code = SI_QUEUE};
    info.si_pid = getpid();
    info.si_value.sival_ptr = thread;
    return syscall(SYS_rt_tgsigqueueinfo, getpid(), id, STOP_SIGNAL, &info) == 0;
}

static bool ask_new_threads(struct stopped_thread **list)
{
    const int folder = file_open("/proc/self/task", O_RDONLY | O_DIRECTORY, 0);
    if (folder < 0)
        return false;
    const pid_t self = gettid();
    bool any = false;
    _Alignas(struct dirent64) char entries[1024];
    for (ssize_t length; (length = getdents64(folder, entries, sizeof entries)) > 0;) {
        for (ssize_t at = 0; at < length;) {
            const struct dirent64 *const entry = (const void *)(entries + at);
            uint64_t id;
            if (parse_count(entry->d_name, &id) && (pid_t)id != self)
                any |= ask((pid_t)id, list);
            at += entry->d_reclen;
        }
    }
    file_close(folder);
    return any;
}

static void await_answers(struct stopped_thread *list, uint64_t deadline)
{
    for (struct stopped_thread *thread = list; thread != NULL; thread = thread->next) {
        while (!thread_has_answered(thread) && system_nanoseconds() < deadline &&
               is_alive(thread->id))
            sleep_while_zero(&thread->answered, &(struct timespec){.tv_nsec = POLL_NANOSECONDS});
    }
}

struct stopped_thread *world_stop(void)
{
    struct stopped_thread *list = NULL;
    if (__libc_single_threaded || !install_handler())
        return NULL;
    resumed = 0;
    const uint64_t deadline = system_nanoseconds() + PATIENCE_NANOSECONDS;
    /* A thread may have started another before it stopped. */
    while (ask_new_threads(&list) && system_nanoseconds() < deadline)
        await_answers(list, deadline);
    return list;
}

void world_resume(void)
{
    set_and_wake(&resumed);
}

void world_detain(void)
{
    __atomic_store_n(&detained, true, __ATOMIC_RELAXED);
}

void world_release(void)
{
    set_and_wake(&released);
}
