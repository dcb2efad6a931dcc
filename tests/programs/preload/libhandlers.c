/* A library with fork handlers, as its constructor registers them: before or after ours, by its
 * place in LD_PRELOAD. They allocate, and hold the lock under which its own function allocates. */
#include "check.h"

void handlers_work(void);

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void allocate(void)
{
    free(realloc(filled(100, 'h'), 100 * KIB));
}

void handlers_work(void)
{
    CHECK(pthread_mutex_lock(&mutex) == 0);
    allocate();
    CHECK(pthread_mutex_unlock(&mutex) == 0);
}

static void before_fork(void)
{
    CHECK(pthread_mutex_lock(&mutex) == 0);
    allocate();
}

static void after_fork(void)
{
    allocate();
    CHECK(pthread_mutex_unlock(&mutex) == 0);
}

__attribute__((constructor)) static void register_handlers(void)
{
    CHECK(pthread_atfork(before_fork, after_fork, after_fork) == 0);
}
