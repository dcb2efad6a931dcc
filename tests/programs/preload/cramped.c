/* Does on the smallest stacks what makes the library write its longest reports. */
#include "scenario.h"

#include <signal.h>
#include <sys/mman.h>

/* What SIGSTKSZ was, and still is for a program built without _GNU_SOURCE. */
#define SIGNAL_STACK_BYTES (8 * KIB)

static void on_small_thread(void *(*run)(void *))
{
    pthread_attr_t attributes;
    pthread_t thread;
    CHECK(pthread_attr_init(&attributes) == 0);
    CHECK(pthread_attr_setstacksize(&attributes, (size_t)PTHREAD_STACK_MIN) == 0);
    CHECK(pthread_create(&thread, &attributes, run, NULL) == 0);
    join_thread(thread);
}

/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
static __attribute__((noinline)) void lose(void)
{
    filled(100, 'l');
}

static void *leak_and_exit(void *unused)
{
    (void)unused;
    free(malloc(MIB));
    lose();
    exit(EXIT_SUCCESS);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */

SCENARIO(leak)
{
    on_small_thread(leak_and_exit);
}

static void *overrun_and_free(void *unused)
{
    char *const block = filled(10, 'o');
    block[opaque_size(10)] = 0;
    free(block);
    return unused;
}

SCENARIO(overrun)
{
    on_small_thread(overrun_and_free);
}

SCENARIO(signals)
{
    char *const memory = mmap(NULL, page_size() + SIGNAL_STACK_BYTES, PROT_READ | PROT_WRITE,
                              MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(memory != MAP_FAILED && mprotect(memory, page_size(), PROT_NONE) == 0);
    const stack_t stack = {.ss_sp = memory + page_size(), .ss_size = SIGNAL_STACK_BYTES};
    CHECK(sigaltstack(&stack, NULL) == 0);
    free(filled(10, 's'));
    raise(SIGUSR2);
    raise(SIGTERM);
}
