/* Keeps seven blocks of 1008 bytes, then ends in the way named. */
#include "dumps/scene.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define MARKERS 7
#define THREADS 3

static void *markers[MARKERS];
static void *volatile kept;
static int *volatile nowhere;

static void by_return(void)
{
}

static void by_exit(void)
{
    exit(3);
}

static void by_immediate_exit(void)
{
    _exit(4);
}

static void by_quick_exit(void)
{
    quick_exit(5);
}

static void by_segv(void)
{
    *nowhere = 1;
}

static void by_bus(void)
{
    char *const past_end = mmap(NULL, 1, PROT_WRITE, MAP_SHARED, memfd_create("empty", 0), 0);
    *past_end = 1;
}

static void by_term(void)
{
    raise(SIGTERM);
}

static void by_int(void)
{
    raise(SIGINT);
}

static void by_double_free(void)
{
    kept = malloc(40);
    free(kept);
    free(kept); /* NOLINT(clang-analyzer-unix.Malloc) */
}

static int descend(const volatile char *above)
{
    volatile char frame[512] = {*above};
    return nowhere == NULL ? descend(frame) + frame[1] : 0;
}

static void *overflow(void *unused)
{
    kept = malloc(1);
    descend("");
    return unused;
}

static void by_overflow(void)
{
    overflow(NULL);
}

static void by_thread_overflow(void)
{
    pthread_t thread;
    REQUIRE(pthread_create(&thread, NULL, overflow, NULL) == 0);
    pthread_join(thread, NULL);
}

static void leave_with_42(int number)
{
    (void)number;
    _exit(42);
}

static void with_own_handler(void)
{
    signal(SIGSEGV, leave_with_42);
    by_segv();
}

static void raise_again(int number)
{
    signal(number, SIG_DFL);
    raise(number);
}

static void with_handler_that_raises_again(void)
{
    signal(SIGTERM, raise_again);
    raise(SIGTERM);
}

static void in_sigsuspend(void)
{
    sigset_t term, before;
    sigemptyset(&term);
    sigaddset(&term, SIGTERM);
    sigprocmask(SIG_BLOCK, &term, &before);
    raise(SIGTERM);
    sigsuspend(&before);
}

/* It asks in each way, and puts back what it was told. */
static void after_asking(void)
{
    struct sigaction old;
    REQUIRE(sigaction(SIGINT, NULL, &old) == 0);
    REQUIRE(old.sa_handler == SIG_DFL && (old.sa_flags & SA_SIGINFO) == 0);
    REQUIRE(signal(SIGINT, SIG_IGN) == SIG_DFL);
    REQUIRE(__sysv_signal(SIGINT, SIG_DFL) == SIG_IGN);
    REQUIRE(__sysv_signal(SIGINT, SIG_IGN) == SIG_DFL);
    raise(SIGINT);
    REQUIRE(sigaction(SIGINT, &old, NULL) == 0);
    raise(SIGINT);
}

static void after_vfork(void)
{
    const pid_t child = vfork(); /* NOLINT(clang-analyzer-security.insecureAPI.vfork) */
    if (child == 0)
        _exit(0);
    REQUIRE(waitpid(child, NULL, 0) == child && access("heap", F_OK) != 0);
}

static void after_fork(void)
{
    const pid_t child = fork();
    if (child == 0)
        exit(chdir("/") == 0 ? 6 : STATUS_REFUSED);
    REQUIRE(waitpid(child, NULL, 0) == child);
    printf("%d\n", child);
}

static void as_daemon(void)
{
    REQUIRE(chdir("/") == 0 && clearenv() == 0);
    closefrom(0);
}

/* Descriptor 2 is then one of its own files. */
static void with_reused_stderr(void)
{
    close(STDERR_FILENO);
    REQUIRE(open("data", O_WRONLY | O_CREAT, 0600) == STDERR_FILENO);
}

static void *churn(void *started)
{
    void *blocks[64] = {0};
    for (size_t i = 0;; i++) {
        free(blocks[i % 64]);
        blocks[i % 64] = malloc(i % 7 == 0 ? 40000 + i % 999 : i % 900);
        if (i == 5000)
            pthread_barrier_wait(started);
    }
    return NULL;
}

static void among_threads(void)
{
    static pthread_barrier_t started;
    pthread_barrier_init(&started, NULL, THREADS + 1);
    pthread_t thread;
    for (int i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&thread, NULL, churn, &started) == 0);
    pthread_barrier_wait(&started);
}

static void killed_among_threads(void)
{
    among_threads();
    kill(getpid(), SIGTERM);
    pause();
}

static void with_full_arena(void)
{
    for (size_t size = 4096; size > 0; size /= 2)
        while ((kept = malloc(size)) != NULL)
            continue;
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        {"return", by_return},
        {"exit", by_exit},
        {"_exit", by_immediate_exit},
        {"quick_exit", by_quick_exit},
        {"segv", by_segv},
        {"bus", by_bus},
        {"abort", abort},
        {"term", by_term},
        {"int", by_int},
        {"double-free", by_double_free},
        {"overflow", by_overflow},
        {"thread-overflow", by_thread_overflow},
        {"own-handler", with_own_handler},
        {"raise-again", with_handler_that_raises_again},
        {"sigsuspend", in_sigsuspend},
        {"ask", after_asking},
        {"vfork", after_vfork},
        {"fork", after_fork},
        {"daemon", as_daemon},
        {"reuse-stderr", with_reused_stderr},
        {"threads", among_threads},
        {"threads-term", killed_among_threads},
        {"full", with_full_arena},
        {0},
    };
    for (int i = 0; i < MARKERS; i++)
        markers[i] = strcpy(malloc(1000), "a secret payload");
    play(scenes, argc > 1 ? argv[1] : NULL);
    return 0;
}
