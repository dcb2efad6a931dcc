/* Threads that come and go, hand blocks to each other, or are cancelled. */
#include "scenario.h"

#include <dlfcn.h>
#include <limits.h>
#include <semaphore.h>
#include <signal.h>

#define FLAT (2 * MIB)
#define SHORT_THREADS 3000
#define SMALL 48
#define BATCH 1000

static pthread_key_t key;
static __thread int destructor_rounds;

/* Enough for the size to be cached, and for the cache to be left holding blocks. */
static void churn(size_t size)
{
    void *blocks[400];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = filled(size, 'a');
    for (size_t i = 0; i < COUNT(blocks); i++)
        free(blocks[i]);
}

/* It sets the key again, and so runs in every round: after the library's own destructor too. */
static void allocate_in_destructor(void *block)
{
    free(block);
    churn(SMALL);
    if (++destructor_rounds < PTHREAD_DESTRUCTOR_ITERATIONS)
        CHECK(pthread_setspecific(key, filled(KIB, 'k')) == 0);
}

static void *live_briefly(void *unused)
{
    churn(SMALL);
    /* glibc frees both of these texts after the last destructor. */
    CHECK(strerror(-1) != NULL);
    CHECK(dlsym(RTLD_DEFAULT, "no such name") == NULL);
    CHECK(pthread_setspecific(key, filled(KIB, 'k')) == 0);
    return unused;
}

static void churn_in_last_round(void *value)
{
    if (++destructor_rounds < PTHREAD_DESTRUCTOR_ITERATIONS)
        CHECK(pthread_setspecific(key, value) == 0);
    else
        churn(200);
}

static void *only_set_key(void *unused)
{
    CHECK(pthread_setspecific(key, &key) == 0);
    return unused;
}

static void check_short_threads_stay_flat(void *(*run)(void *))
{
    size_t settled = 0;
    for (int started = 0; started < SHORT_THREADS; started += 2) {
        const pthread_t other = start_thread(run, NULL);
        join_thread(start_thread(run, NULL));
        join_thread(other);
        if (started == SHORT_THREADS / 10)
            settled = resident_bytes();
    }
    CHECK_AT_MOST(resident_bytes(), settled + FLAT);
    CHECK_AT_MOST(mallinfo2().arena, MIB);
}

SCENARIO(short_threads_with_destructors_stay_flat)
{
    warm(SMALL);
    CHECK(pthread_key_create(&key, allocate_in_destructor) == 0);
    check_short_threads_stay_flat(live_briefly);
}

/* No destructor of the library's can run after this one. */
SCENARIO(threads_that_first_allocate_in_their_last_destructor_stay_flat)
{
    warm(SMALL);
    CHECK(pthread_key_create(&key, churn_in_last_round) == 0);
    check_short_threads_stay_flat(only_set_key);
}

static struct {
    void *batches[4][BATCH];
    sem_t full, empty;
    size_t count;
} queue;

/* A million, unless an argument says otherwise. */
static size_t message_count(void)
{
    return scenario_arguments[0] != NULL ? number_argument(0) : 1000000;
}

static size_t message_size(size_t place)
{
    return 16 + place % 8 * 32;
}

static void *consume(void *unused)
{
    for (size_t batch = 0; batch < queue.count; batch++) {
        CHECK(sem_wait(&queue.full) == 0);
        void **const blocks = queue.batches[batch % COUNT(queue.batches)];
        for (size_t i = 0; i < BATCH; i++) {
            CHECK(holds(blocks[i], message_size(i), (int)batch));
            free(blocks[i]);
        }
        CHECK(sem_post(&queue.empty) == 0);
    }
    return unused;
}

/* The consumer never allocates. */
static void produce(size_t blocks_in_all)
{
    size_t settled = 0;
    queue.count = blocks_in_all / BATCH;
    CHECK(sem_init(&queue.full, 0, 0) == 0 && sem_init(&queue.empty, 0, COUNT(queue.batches)) == 0);
    const pthread_t consumer = start_thread(consume, NULL);
    for (size_t batch = 0; batch < queue.count; batch++) {
        CHECK(sem_wait(&queue.empty) == 0);
        for (size_t i = 0; i < BATCH; i++)
            queue.batches[batch % COUNT(queue.batches)][i] = filled(message_size(i), (int)batch);
        if (batch == queue.count / 10)
            settled = resident_bytes();
        CHECK(sem_post(&queue.full) == 0);
    }
    CHECK_AT_MOST(resident_bytes(), settled + 2 * FLAT);
    join_thread(consumer);
}

SCENARIO(a_producer_and_a_consumer_stay_flat)
{
    produce(message_count());
}

SCENARIO(one_thread_replacing_small_blocks_stays_flat)
{
    static void *blocks[BATCH];
    uint64_t random = 1;
    const size_t before = resident_bytes();
    for (size_t left = message_count(); left > 0; left--) {
        void **const slot = &blocks[next_random(&random) % BATCH];
        free(*slot);
        *slot = filled(message_size(next_random(&random)), 'a');
    }
    CHECK_AT_MOST(resident_bytes(), before + FLAT);
}

static void *allocate_while_cancelled(void *survived)
{
    CHECK(pthread_cancel(pthread_self()) == 0);
    churn(SMALL);
    free(malloc(64 * MIB));
    CHECK(malloc(opaque_size(GIB << 20)) == NULL);
    malloc_trim(0);
    malloc_stats();
    *(bool *)survived = true;
    pthread_testcancel();
    return NULL;
}

SCENARIO(no_call_is_a_cancellation_point)
{
    bool survived = false;
    CHECK(join_thread(start_thread(allocate_while_cancelled, &survived)) == PTHREAD_CANCELED);
    CHECK(survived);
    churn(SMALL);
}

static void allocate_in_handler(int signal)
{
    static size_t calls;
    free(malloc((size_t)signal + calls++ % 64 * 1000)); /* NOLINT(bugprone-signal-handler) */
}

/* Such a request may be refused, but must not cost the cached blocks. */
SCENARIO(a_handler_that_allocates_loses_nothing)
{
    static void *blocks[100000];
    CHECK(signal(SIGALRM, allocate_in_handler) != SIG_ERR && ualarm(300, 300) == 0);
    for (int round = 0; round < 5; round++) {
        for (size_t i = 0; i < COUNT(blocks); i++)
            blocks[i] = filled(100, 'a');
        for (size_t i = 0; i < COUNT(blocks); i++) {
            free(blocks[i]);
            if (i % 16 == 0)
                mallinfo2();
        }
    }
    CHECK(signal(SIGALRM, SIG_IGN) != SIG_ERR);
    malloc_trim(0);
    CHECK_AT_MOST(mallinfo2().uordblks, MIB);
}

static void *churn_for_ever(void *started)
{
    CHECK(sem_post(started) == 0);
    for (;;) {
        churn(SMALL);
        free(filled(100 * KIB, 'a'));
    }
    return NULL;
}

SCENARIO(exit_works_while_threads_allocate)
{
    static sem_t started;
    CHECK(sem_init(&started, 0, 0) == 0);
    for (int thread = 0; thread < 3; thread++) {
        start_thread(churn_for_ever, &started);
        CHECK(sem_wait(&started) == 0);
    }
    churn(SMALL);
}

static void *outlive(void *first_thread)
{
    join_thread((pthread_t)first_thread);
    churn(SMALL);
    return NULL;
}

SCENARIO(the_first_thread_may_end_first)
{
    churn(SMALL);
    start_thread(outlive, (void *)pthread_self());
    pthread_exit(NULL);
}
