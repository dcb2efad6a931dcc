#include "observe/dump/signal_stack.h"

#include "os/memory.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>

/* Generous, because the program's own SA_ONSTACK handlers will run here too. Its lowest page is a
 * guard, and pages that are never used cost nothing. */
#define STACK_BYTES ((size_t)256 << 10)

__thread bool signal_stack_tried;
static pthread_key_t key;
static bool has_key;

static void remove_stack(void *memory)
{
    stack_t present;
    if (sigaltstack(NULL, &present) != 0)
        return;
    if (present.ss_sp != memory || sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL) == 0)
        memory_unmap(memory, STACK_BYTES);
}

static void add_stack(void)
{
    stack_t present;
    if (sigaltstack(NULL, &present) != 0 || (present.ss_flags & SS_DISABLE) == 0)
        return;
    void *const memory = memory_map(STACK_BYTES);
    if (memory == NULL)
        return;
    memory_forbid(memory, memory_page_size());
    if (sigaltstack(&(stack_t){.ss_sp = memory, .ss_size = STACK_BYTES}, NULL) != 0 ||
        pthread_setspecific(key, memory) != 0)
        remove_stack(memory);
}

void signal_stack_provide(void)
{
    if (!__atomic_load_n(&has_key, __ATOMIC_ACQUIRE))
        return;
    /* First, because pthread_setspecific() may allocate, and so come back here. */
    signal_stack_tried = true;
    const int saved_errno = errno;
    add_stack();
    errno = saved_errno;
}

void signal_stack_ready(void)
{
    __atomic_store_n(&has_key, pthread_key_create(&key, remove_stack) == 0, __ATOMIC_RELEASE);
    signal_stack_provide();
}
