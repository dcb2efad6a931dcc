/* pthread_atfork() grows its list through malloc, under a lock that fork() takes again after each
 * handler. This program wraps malloc so that another thread's fork comes at just that moment. */
#include "check.h"

/* Long enough for the forking thread to reach its next lock. */
#define PAUSE_MICROSECONDS 100000

void *__libc_malloc(size_t size);
void _IO_list_lock(void);
void _IO_list_unlock(void);

static __thread volatile bool holding_fork_back;

void *malloc(size_t size)
{
    if (holding_fork_back) {
        holding_fork_back = false;
        _IO_list_unlock();
        usleep(PAUSE_MICROSECONDS);
    }
    return __libc_malloc(size);
}

static void allocate(void)
{
    free(filled(100, 'a'));
}

static void *fork_once(void *unused)
{
    in_child(allocate);
    return unused;
}

int main(void)
{
    /* The library's fork handler waits for the list of streams. */
    _IO_list_lock();
    const pthread_t thread = start_thread(fork_once, NULL);
    usleep(PAUSE_MICROSECONDS);
    holding_fork_back = true;
    while (holding_fork_back)
        CHECK(pthread_atfork(NULL, NULL, NULL) == 0);
    join_thread(thread);
    return EXIT_SUCCESS;
}
