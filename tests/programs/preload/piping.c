/* popen() grows a list through realloc under a lock that newer glibc's fork() takes after the fork
 * handlers. This program wraps realloc to start a fork at just that moment. The fork must wait: on
 * such a glibc, one that went on would hold the arena, and both threads would hang. */
#include "check.h"

#include <semaphore.h>
#include <stdatomic.h>

#define STREAMS 12
#define PAUSE_MICROSECONDS 200000

void *__libc_realloc(void *pointer, size_t size);

static __thread volatile bool in_popen;
static sem_t may_fork;
static atomic_bool forked;
static bool tried;

void *realloc(void *pointer, size_t size)
{
    /* The list's first block is made before the lock is taken. */
    if (in_popen && pointer != NULL && !tried) {
        tried = true;
        sem_post(&may_fork);
        usleep(PAUSE_MICROSECONDS);
        CHECK(!forked);
    }
    return __libc_realloc(pointer, size);
}

static void allocate(void)
{
    free(filled(100, 'a'));
}

static void *fork_once(void *unused)
{
    sem_wait(&may_fork);
    in_child(allocate);
    forked = true;
    return unused;
}

int main(void)
{
    sem_init(&may_fork, 0, 0);
    const pthread_t thread = start_thread(fork_once, NULL);
    FILE *streams[STREAMS];
    in_popen = true;
    for (size_t i = 0; i < STREAMS; i++)
        streams[i] = popen("echo y", "re");
    in_popen = false;
    CHECK(tried);
    join_thread(thread);
    for (size_t i = 0; i < STREAMS; i++)
        CHECK(streams[i] != NULL && fgetc(streams[i]) == 'y' && pclose(streams[i]) == 0);
    CHECK(popen("echo y", "?") == NULL && errno == EINVAL);
    return EXIT_SUCCESS;
}
