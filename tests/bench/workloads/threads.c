#include "patterns.h"

#include <pthread.h>
#include <semaphore.h>

#define MOST_THREADS 32

struct worker {
    pthread_t thread;
    uint64_t random;
    uint64_t sum;
    uint64_t **blocks;
} __attribute__((aligned(128)));

static uint64_t run_workers(struct worker *workers, size_t count, void *(*work)(void *))
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        if (pthread_create(&workers[i].thread, NULL, work, &workers[i]) != 0)
            abort();
    }
    for (size_t i = 0; i < count; i++) {
        pthread_join(workers[i].thread, NULL);
        sum += workers[i].sum;
    }
    return sum;
}

enum {
    PARCEL_BLOCKS = 2000,
    QUEUE = 16
};
static uint64_t *queue[QUEUE][PARCEL_BLOCKS];
static size_t parcels, parcel_blocks, size_unit;
static sem_t vacant;
static sem_t filled;

static void *produce_or_consume(void *argument)
{
    struct worker *const worker = argument;
    const int produces = worker->random != 0;
    for (size_t parcel = 0; parcel < parcels; parcel++) {
        uint64_t **const blocks = queue[parcel % QUEUE];
        sem_wait(produces ? &vacant : &filled);
        for (size_t i = 0; i < parcel_blocks; i++) {
            if (produces)
                blocks[i] = make_block(size_unit * random_size(&worker->random, 4));
            else
                worker->sum += drop_block(blocks[i]);
        }
        sem_post(produces ? &filled : &vacant);
    }
    return NULL;
}

static uint64_t pass_parcels(size_t count, size_t blocks_each, size_t unit)
{
    parcels = count;
    parcel_blocks = blocks_each;
    size_unit = unit;
    struct worker workers[2] = {{.random = 1}};
    sem_init(&vacant, 0, QUEUE);
    sem_init(&filled, 0, 0);
    return run_workers(workers, 2, produce_or_consume);
}

uint64_t producer_consumer(void)
{
    return pass_parcels(4000, PARCEL_BLOCKS, 1);
}

/* Blocks of 1 to 32 KiB. */
uint64_t pipeline(void)
{
    return pass_parcels(20000, 20, 128);
}

enum {
    SET_BLOCKS = 5000
};
static size_t steps_each;

static void *work_on_set(void *argument)
{
    struct worker *const worker = argument;
    worker->sum = churn(worker->blocks, SET_BLOCKS, steps_each, 6, &worker->random);
    return NULL;
}

/* Each generation of threads takes over the blocks of the one before. */
static uint64_t run_generations(size_t threads, size_t generations, size_t steps)
{
    static uint64_t *sets[MOST_THREADS][SET_BLOCKS];
    struct worker workers[MOST_THREADS];
    for (size_t i = 0; i < threads; i++)
        workers[i] = (struct worker){.random = i + 1, .blocks = sets[i]};
    steps_each = steps;
    uint64_t sum = 0;
    for (size_t generation = 0; generation < generations; generation++)
        sum += run_workers(workers, threads, work_on_set);
    return sum;
}

uint64_t handoff(void)
{
    return run_generations(2, 120, 50000);
}

uint64_t oversubscribed(void)
{
    return run_generations(8, 1, 3000000);
}

/* Frees a block that lay beside the other thread's, then writes hard to small blocks of its own. */
static void *write_own_blocks(void *argument)
{
    enum {
        BLOCKS = 20000,
        WRITES = 10000
    };
    struct worker *const worker = argument;
    uint64_t sum = drop_block(*worker->blocks);
    for (size_t round = 0; round < BLOCKS; round++) {
        uint64_t *const block = make_block(8);
        for (size_t i = 0; i < WRITES; i++)
            ++*(volatile uint64_t *)block;
        sum += drop_block(block);
    }
    worker->sum = sum;
    return NULL;
}

uint64_t false_sharing(void)
{
    uint64_t *neighbours[2] = {make_block(8), make_block(8)};
    struct worker workers[2] = {{.blocks = &neighbours[0]}, {.blocks = &neighbours[1]}};
    return run_workers(workers, 2, write_own_blocks);
}

static uint64_t (*same_work)(uint64_t random);

static void *do_same_work(void *argument)
{
    struct worker *const worker = argument;
    worker->sum = same_work(worker->random);
    return NULL;
}

uint64_t on_threads(size_t count, uint64_t (*work)(uint64_t random))
{
    if (count == 1)
        return work(1);
    struct worker workers[MOST_THREADS];
    for (size_t i = 0; i < count; i++)
        workers[i] = (struct worker){.random = i + 1};
    same_work = work;
    return run_workers(workers, count, do_same_work);
}

enum {
    MAILBOXES = 1024
};
static uint64_t *mailboxes[MAILBOXES];

/* One block in sixteen is swapped for another thread's before it is freed. */
static uint64_t replace_and_exchange(uint64_t random)
{
    uint64_t *blocks[2000] = {NULL};
    uint64_t sum = 0;
    /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the last loop frees them */
    for (size_t step = 0; step < 1500000; step++) {
        uint64_t **const slot = &blocks[random_below(&random, 2000)];
        if (step % 16 == 0)
            *slot = __atomic_exchange_n(&mailboxes[random_below(&random, MAILBOXES)], *slot,
                                        __ATOMIC_ACQ_REL);
        sum += drop_block(*slot);
        *slot = make_block(random_size(&random, 10));
    }
    sum += drop_blocks(blocks, 2000);
    return sum;
}

uint64_t mixed_exchange(void)
{
    uint64_t sum = on_threads(4, replace_and_exchange);
    sum += drop_blocks(mailboxes, MAILBOXES);
    return sum;
}

static uint64_t replace_own(uint64_t random)
{
    uint64_t *blocks[500] = {NULL};
    uint64_t sum = churn(blocks, 500, 100000, 11, &random);
    sum += drop_blocks(blocks, 500);
    return sum;
}

uint64_t crowd(void)
{
    return on_threads(MOST_THREADS, replace_own);
}
