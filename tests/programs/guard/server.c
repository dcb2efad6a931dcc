/* A server that loses 100 bytes before each signal that it sends itself. The second argument is the
 * signal's number. */
#include "cases.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#define ROUNDS 30

static void *volatile sink;
static volatile sig_atomic_t handled;

static NOINLINE void lose(void)
{
    sink = malloc(100);
    sink = NULL;
}

static void signal_self(void)
{
    void *volatile held = malloc(7);
    raise((int)case_number);
    free(held);
    REQUIRE(write(STDOUT_FILENO, "went on\n", 8) == 8);
}

static void clean(void)
{
    signal_self();
}

static void *idle(void *argument)
{
    void *volatile held = malloc(7);
    while (poll(NULL, 0, -1) < 0 && errno == EINTR)
        continue;
    free(held);
    return argument;
}

static void start_idlers(void)
{
    pthread_t thread;
    for (int i = 0; i < 3; i++)
        REQUIRE(pthread_create(&thread, NULL, idle, NULL) == 0);
}

static void unhandled(void)
{
    start_idlers();
    lose();
    signal_self();
    lose();
    signal_self();
    _exit(0);
}

static void ignoring(void)
{
    REQUIRE(signal((int)case_number, SIG_IGN) == SIG_DFL);
    REQUIRE(signal((int)case_number, SIG_IGN) == SIG_IGN);
    unhandled();
}

static void count(int number, siginfo_t *info, void *context)
{
    handled += info->si_signo == number && context != NULL;
}

static void handle(unsigned flags)
{
    struct sigaction action = {.sa_sigaction = count, .sa_flags = (int)(SA_SIGINFO | flags)}, old;
    REQUIRE(sigaction((int)case_number, &action, &old) == 0 && old.sa_handler == SIG_DFL);
    REQUIRE(sigaction((int)case_number, NULL, &old) == 0 && old.sa_sigaction == count);
}

static void handling(void)
{
    handle(0);
    lose();
    signal_self();
    REQUIRE(handled == 1);
}

/* The second signal finds the default action. */
static void handling_once(void)
{
    handle(SA_RESETHAND);
    unhandled();
}

/* Most of the timer's signals come while this thread is inside the allocator. */
static void busy(void)
{
    handle(0);
    start_idlers();
    void *volatile blocks[64] = {0};
    unsigned seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 200}, NULL);
        while (handled == round) {
            void *volatile *const block = &blocks[rand_r(&seed) % 64];
            free(*block);
            *block = malloc((size_t)rand_r(&seed) % 2 * 40000 + 16);
            *block = realloc(*block, (size_t)rand_r(&seed) % 400 + 1);
        }
    }
    exit(0);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */

static const struct test_case cases[] = {
    CASE(clean), CASE(unhandled), CASE(ignoring), CASE(handling), CASE(handling_once), CASE(busy),
};

int main(int argc, char **argv)
{
    return RUN_CASE(cases, argc, argv);
}
