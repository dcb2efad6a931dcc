/* Two threads write one block with nothing to order them, for ThreadSanitizer to report. */
#include "check.h"

#include <sched.h>

static bool written;

static void *write_block(void *block)
{
    *(volatile long *)block = 1;
    __atomic_store_n(&written, true, __ATOMIC_RELAXED);
    return NULL;
}

int main(void)
{
    void *const block = filled(sizeof(long), 0);
    const pthread_t thread = start_thread(write_block, block);
    while (!__atomic_load_n(&written, __ATOMIC_RELAXED))
        sched_yield();
    write_block(block);
    join_thread(thread);
    free(block);
    return EXIT_SUCCESS;
}
