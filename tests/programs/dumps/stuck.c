/* Ends while a signal handler keeps another thread inside free() for good, as a collector that
 * stops the world may. The second argument is the page on which free() faults: that of the "hole"
 * before the block, under the arena lock, or that of the block's own "tag", under the trace's. */
#include "dumps/scene.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#define BLOCK_BYTES ((size_t)256 << 10)

static void *page;
static size_t page_bytes;
static void *blocks[4];
static sem_t parked;
static pthread_t thread;
static int *volatile nowhere;

static void park(int number)
{
    mprotect(page, page_bytes, PROT_READ | PROT_WRITE);
    signal(number, SIG_DFL);
    sem_post(&parked);
    for (;;)
        pause();
}

static void *get_stuck(void *place)
{
    free(blocks[1]);
    const int on_tag = strcmp(place, "tag") == 0;
    page = (void *)(((uintptr_t)blocks[on_tag ? 2 : 1] - 1) & ~(page_bytes - 1));
    REQUIRE(mprotect(page, page_bytes, on_tag ? PROT_NONE : PROT_READ) == 0);
    free(blocks[2]);
    refuse("free() faults");
}

static void crash(void)
{
    *nowhere = 1;
}

static void terminate(void)
{
    raise(SIGTERM);
}

static void terminate_the_stuck_thread(void)
{
    pthread_kill(thread, SIGTERM); /* NOLINT(bugprone-bad-signal-to-kill-thread,cert-pos44-c) */
    pthread_join(thread, NULL);
}

static void leave(void)
{
    _exit(7);
}

static void snapshot(void)
{
    raise(SIGUSR2);
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        {"crash", crash}, {"term", terminate},    {"term-stuck", terminate_the_stuck_thread},
        {"_exit", leave}, {"snapshot", snapshot}, {0},
    };
    REQUIRE(argc == 3);
    page_bytes = (size_t)getpagesize();
    for (int i = 0; i < 4; i++)
        blocks[i] = malloc(BLOCK_BYTES);
    sem_init(&parked, 0, 0);
    REQUIRE(sigaction(SIGSEGV, &(struct sigaction){.sa_handler = park}, NULL) == 0);
    REQUIRE(pthread_create(&thread, NULL, get_stuck, argv[2]) == 0);
    sem_wait(&parked);
    play(scenes, argv[1]);
    return 0;
}
