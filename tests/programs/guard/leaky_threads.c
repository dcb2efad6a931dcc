/* Threads that lose blocks of 100 bytes, or hold blocks while the process exits. */
#include "cases.h"

#include <dlfcn.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#define LOST 100
#define THREADS 4
#define SLOTS 64

typedef void *routine(void *);

static sem_t started;
static __thread void *volatile local;
static volatile int never;

static pthread_t start(routine *run, void *argument)
{
    pthread_t thread;
    REQUIRE(pthread_create(&thread, NULL, run, argument) == 0);
    return thread;
}

static void start_and_wait(routine *run)
{
    start(run, NULL);
    sem_wait(&started);
}

/* Until the thread is in that state, or gone. */
static void wait_for_state(pid_t id, const char *state)
{
    char path[64], line[256];
    snprintf(path, sizeof path, "/proc/self/task/%d/stat", id);
    for (FILE *file; (file = fopen(path, "r")) != NULL; usleep(1000)) {
        const int reached = fgets(line, sizeof line, file) != NULL && strstr(line, state) != NULL;
        fclose(file);
        if (reached)
            return;
    }
}

static pid_t announced;

static void announce(void)
{
    announced = gettid();
    sem_post(&started);
}

static void wait_until_gone(void)
{
    sem_wait(&started);
    wait_for_state(announced, ") X ");
}

static NOINLINE void scatter(void)
{
    void *volatile copies[256];
    copies[0] = malloc(LOST);
    for (size_t i = 1; i < sizeof copies / sizeof *copies; i++)
        copies[i] = copies[0];
}

/* Leaves pointers in the stack, the TLS, and the descriptor's argument and result. */
static void *lose_three(void *argument)
{
    (void)argument;
    scatter();
    local = malloc(LOST);
    announce();
    return malloc(LOST);
}

static void lose_in_joined(void)
{
    pthread_join(start(lose_three, malloc(LOST)), NULL);
}

static void lose_in_detached(void)
{
    pthread_detach(start(lose_three, malloc(LOST)));
    wait_until_gone();
}

static void *lose_and_sleep(void *argument)
{
    scatter();
    announce();
    syscall(SYS_ppoll, NULL, 0, NULL, NULL, 0, 0);
    return argument;
}

static void lose_in_sleeper(void)
{
    start_and_wait(lose_and_sleep);
    wait_for_state(announced, ") S ");
}

static void *return_block(void *argument)
{
    (void)argument;
    announce();
    return malloc(LOST);
}

static void keep_in_result(void)
{
    start(return_block, NULL);
    wait_until_gone();
}

/* Ends the process with a failure if the scan's signal shows. */
static void *hold_and_sleep(void *argument)
{
    pthread_key_t key;
    void *volatile kept = malloc(LOST);
    local = malloc(LOST);
    REQUIRE(pthread_key_create(&key, NULL) == 0 && pthread_setspecific(key, malloc(LOST)) == 0);
    announce();
    REQUIRE(poll(NULL, 0, -1) >= 0);
    free(kept);
    return argument;
}

static void keep_in_sleepers(void)
{
    for (int i = 0; i < THREADS; i++)
        start_and_wait(hold_and_sleep);
}

static void lose_beside_sleeper(void)
{
    start_and_wait(hold_and_sleep);
    wait_for_state(announced, ") S ");
    scatter();
}

/* Once the dead stack is wiped, a register has the only copy. */
static NOINLINE uintptr_t hidden_block(void)
{
    return ~(uintptr_t)malloc(LOST);
}

static NOINLINE void wipe_stack(void)
{
    char dead[8192];
    explicit_bzero(dead, sizeof dead);
}

static void *hold_in_register(void *argument)
{
    uintptr_t word = hidden_block();
    wipe_stack();
    __asm__ volatile("" : "+r"(word));
    word = ~word;
    __asm__ volatile("" : "+r"(word));
    __atomic_store_n(&announced, 1, __ATOMIC_RELEASE);
    while (!never)
        __asm__ volatile("" : "+r"(word));
    return argument;
}

static void keep_in_register(void)
{
    start(hold_in_register, NULL);
    while (__atomic_load_n(&announced, __ATOMIC_ACQUIRE) == 0)
        usleep(1000);
}

static void keep_with_signals_blocked(void)
{
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    keep_in_register();
}

static void *hold_out_of_reach(void *argument)
{
    const uint64_t all = UINT64_MAX;
    syscall(SYS_rt_sigprocmask, SIG_BLOCK, &all, NULL, sizeof all);
    return hold_and_sleep(argument);
}

static void keep_in_deaf_thread(void)
{
    start_and_wait(hold_out_of_reach);
}

static void *exit_after_first_thread(void *argument)
{
    wait_for_state(getpid(), ") Z ");
    scatter();
    return argument;
}

static void lose_after_first_thread(void)
{
    start(exit_after_first_thread, NULL);
    pthread_exit(NULL);
}

static void *leave(void *argument)
{
    exit(argument != NULL);
}

static void keep_while_another_exits(void)
{
    void *volatile kept = malloc(LOST);
    pthread_join(start(leave, NULL), NULL);
    free(kept);
}

static void *touch_plugin(void *plugin)
{
    ((void (*)(void))dlsym(plugin, "plugin_touch"))();
    return NULL;
}

static void keep_linkers_blocks(void)
{
    void *const plugin = dlopen(getenv("PLUGIN"), RTLD_NOW);
    REQUIRE(plugin != NULL);
    pthread_join(start(touch_plugin, plugin), NULL);
}

static void keep_across_fork(void)
{
    keep_in_register();
    if (fork() == 0)
        exit(0);
    int status;
    REQUIRE(wait(&status) > 0 && status == 0);
}

static void *release(void *block)
{
    free(block);
    return NULL;
}

/* Blocks pass between threads, change size, and go to new threads, and none is ever lost. */
static void *churn(void *argument)
{
    static void *slots[SLOTS];
    unsigned seed = (unsigned)(uintptr_t)argument;
    for (unsigned round = 0;; round++) {
        void **const block = calloc(1, 16 + (size_t)rand_r(&seed) % 500);
        block[0] = malloc(1 + (size_t)rand_r(&seed) % 50000);
        void **old = __atomic_exchange_n(&slots[rand_r(&seed) % SLOTS], block, __ATOMIC_ACQ_REL);
        if (old == NULL)
            continue;
        old = realloc(old, 600 + (size_t)rand_r(&seed) % 5000);
        free(old[0]);
        if (round % 50 == 0)
            pthread_join(start(release, old), NULL);
        else
            free(old);
        if (round >= 300)
            sem_post(&started);
    }
    return NULL;
}

static void keep_while_churning(void)
{
    for (uintptr_t i = 0; i < THREADS; i++)
        start(churn, (void *)(i + THREADS * case_number));
    sem_wait(&started);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */

static const struct test_case cases[] = {
    CASE(lose_in_joined),      CASE(lose_in_detached),
    CASE(lose_in_sleeper),     CASE(lose_after_first_thread),
    CASE(keep_in_result),      CASE(keep_in_sleepers),
    CASE(keep_in_register),    CASE(keep_with_signals_blocked),
    CASE(keep_in_deaf_thread), CASE(keep_while_another_exits),
    CASE(keep_linkers_blocks), CASE(keep_across_fork),
    CASE(keep_while_churning), CASE(lose_beside_sleeper),
};

int main(int argc, char **argv)
{
    sem_init(&started, 0, 0);
    return RUN_CASE(cases, argc, argv);
}
