/* Acts from a signal handler that has surely interrupted the engine: free() must write to a hole
 * whose page is protected, and so faults while it holds the arena lock. Run it without caches. */
#include "dumps/scene.h"

#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#define BLOCK_BYTES ((size_t)256 << 10)

static const char *chosen;
static void *page;
static size_t page_bytes;
static void *blocks[4];

static void terminate(void)
{
    raise(SIGTERM);
}

static void snapshot(void)
{
    raise(SIGUSR2);
}

static void leave(void)
{
    _exit(7);
}

static void terminate_then_leave(void)
{
    terminate();
    leave();
}

static void terminate_then_abort(void)
{
    terminate();
    abort();
}

static void on_fault(int number)
{
    static const struct scene scenes[] = {
        {"term", terminate},
        {"snapshot", snapshot},
        {"_exit", leave},
        {"abort", abort},
        {"term-_exit", terminate_then_leave},
        {"term-abort", terminate_then_abort},
        {0},
    };
    (void)number;
    mprotect(page, page_bytes, PROT_READ | PROT_WRITE);
    play(scenes, chosen);
}

int main(int argc, char **argv)
{
    chosen = argc > 1 ? argv[1] : NULL;
    page_bytes = (size_t)getpagesize();
    for (int i = 0; i < 4; i++)
        blocks[i] = malloc(BLOCK_BYTES);
    page = (void *)((uintptr_t)blocks[1] & ~(page_bytes - 1));
    free(blocks[1]);
    REQUIRE(sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_fault}, NULL) == 0);
    REQUIRE(mprotect(page, page_bytes, PROT_READ) == 0);
    free(blocks[2]);
    return 0;
}
