/* Processes to take a snap of. Each prints "ready", after any pointers of interest, and then waits
 * for the end of its input. */
#include "dumps/scene.h"

#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#define NOINLINE __attribute__((noinline))
#define PAGE ((size_t)sysconf(_SC_PAGESIZE))
#define WORKERS 4
#define RING 512

static size_t count, size;
static void *volatile kept;
static bool is_over;
static uint64_t longest_gap;
static unsigned long signals_taken;

static void wait_for_end(void)
{
    if (write(STDOUT_FILENO, "ready\n", 6) != 6)
        _exit(STATUS_REFUSED);
    char byte;
    while (read(STDIN_FILENO, &byte, 1) > 0)
        continue;
    __atomic_store_n(&is_over, true, __ATOMIC_RELAXED);
}

static bool goes_on(void)
{
    return !__atomic_load_n(&is_over, __ATOMIC_RELAXED);
}

static pthread_t start(void *(*work)(void *))
{
    pthread_t thread;
    REQUIRE(pthread_create(&thread, NULL, work, NULL) == 0);
    return thread;
}

/* `count` blocks, of which every third becomes a hole. */
static NOINLINE void build(void)
{
    void **dropped = NULL;
    for (size_t i = 0; i < count; i++) {
        void **const block = kept = malloc(size + i * 2654435761U % 97);
        *block = dropped;
        if (i % 3 == 0)
            dropped = block;
    }
    for (void **next; dropped != NULL; dropped = next) {
        next = *dropped;
        free(dropped);
    }
}

static void idle(void)
{
    build();
    kept = malloc(64 << 20);
    wait_for_end();
}

static uint64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000 + (uint64_t)time.tv_nsec / 1000;
}

/* Without caches it has the arena lock most of the time. It checks its own blocks. */
static void *churn(void *unused)
{
    size_t *ring[RING] = {0};
    uint64_t last = now();
    for (size_t turn = 0; goes_on(); turn++) {
        size_t **const slot = &ring[turn * 7 % RING];
        REQUIRE(*slot == NULL || **slot == turn - RING);
        free(*slot);
        *slot = malloc(8 + turn % 999);
        **slot = turn;
        if (turn % 256 != 0)
            continue;
        const uint64_t gap = now() - last;
        if (gap > __atomic_load_n(&longest_gap, __ATOMIC_RELAXED))
            __atomic_store_n(&longest_gap, gap, __ATOMIC_RELAXED);
        last += gap;
    }
    for (size_t i = 0; i < RING; i++)
        free(ring[i]);
    return unused;
}

/* Prints the longest that it was held up, in microseconds. */
static void timed(void)
{
    build();
    const pthread_t thread = start(churn);
    wait_for_end();
    pthread_join(thread, NULL);
    printf("%lu\n", (unsigned long)longest_gap);
}

static void *sleep_in_epoll(void *unused)
{
    REQUIRE(epoll_wait(epoll_create1(0), &(struct epoll_event){0}, 1, -1) >= 0);
    return unused;
}

static void busy(void)
{
    build();
    pthread_t threads[WORKERS];
    for (int i = 0; i < WORKERS; i++)
        threads[i] = start(churn);
    wait_for_end();
    for (int i = 0; i < WORKERS; i++)
        pthread_join(threads[i], NULL);
}

/* A stop would make epoll_wait() fail. */
static void frail(void)
{
    start(sleep_in_epoll);
    timed();
}

static void count_signal(int signal)
{
    (void)signal;
    __atomic_add_fetch(&signals_taken, 1, __ATOMIC_RELAXED);
}

static void *signal_self(void *unused)
{
    for (unsigned long sent = 1; goes_on(); sent++) {
        raise(SIGUSR1);
        REQUIRE(__atomic_load_n(&signals_taken, __ATOMIC_RELAXED) == sent);
    }
    return unused;
}

static void signalled(void)
{
    signal(SIGUSR1, count_signal);
    start(signal_self);
    timed();
}

static void *do_nothing(void *unused)
{
    free(kept = malloc(5000));
    return unused;
}

static void *spawn(void *unused)
{
    while (goes_on())
        pthread_join(start(do_nothing), NULL);
    return unused;
}

static void *outlive_first(void *unused)
{
    start(spawn);
    timed();
    exit(0);
    return unused;
}

/* The first thread has ended, and others come and go. */
static void headless(void)
{
    start(outlive_first);
    pthread_exit(NULL);
}

static void overrun(void)
{
    char *blocks[10];
    for (int i = 0; i < 10; i++)
        kept = blocks[i] = malloc(24);
    printf("%p\n%p\n", blocks[4], blocks[5]);
    memset(blocks[4], 'x', 32);
    wait_for_end();
}

static void park(int signal)
{
    (void)signal;
    wait_for_end();
    _exit(0);
}

/* free() faults on the block after this one, with the lock held. */
static void crash_inside(void)
{
    char *const block = malloc(64 * PAGE);
    kept = malloc(64 * PAGE);
    REQUIRE(mprotect((void *)((uintptr_t)kept / PAGE * PAGE), PAGE, PROT_NONE) == 0);
    free(block);
}

static void stuck_inside(void)
{
    signal(SIGSEGV, park);
    crash_inside();
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        {"idle", idle},
        {"timed", timed},
        {"busy", busy},
        {"frail", frail},
        {"signalled", signalled},
        {"headless", headless},
        {"overrun", overrun},
        {"crash-inside", crash_inside},
        {"stuck-inside", stuck_inside},
        {0},
    };
    setvbuf(stdout, NULL, _IONBF, 0);
    count = argc > 2 ? strtoul(argv[2], NULL, 10) : 3000;
    size = argc > 3 ? strtoul(argv[3], NULL, 10) : 16;
    play(scenes, argc > 1 ? argv[1] : NULL);
    return 0;
}
