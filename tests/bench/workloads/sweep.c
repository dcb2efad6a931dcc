/* One cell of the sweep: each thread fills and empties a set of slots at random, with blocks of one
 * size and alignment whose first and last bytes it writes. */
#include "patterns.h"

#include <pthread.h>
#include <stdbool.h>
#include <unistd.h>

#define MOST_THREADS 8
#define MOST_SLOTS 512
#define SET_BYTES (4 * MIB)
#define WARM_MICROSECONDS 15000
#define TIMED_MICROSECONDS 20000

static size_t block_size, block_alignment;
static bool stop;
static struct {
    pthread_t thread;
    uint64_t requests;
} __attribute__((aligned(128))) workers[MOST_THREADS];

/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
static void *work(void *argument)
{
    uint64_t *const requests = argument;
    const size_t fitting =
        SET_BYTES / (block_size > block_alignment ? block_size : block_alignment);
    const uint32_t count = fitting < 2 ? 2 : fitting > MOST_SLOTS ? MOST_SLOTS : (uint32_t)fitting;
    char *slots[MOST_SLOTS] = {NULL};
    for (uint64_t random = (uintptr_t)argument, done = 0;
         !__atomic_load_n(&stop, __ATOMIC_RELAXED);) {
        /* In runs of eight, so that the processor need not guess at each step which call is next.
         */
        const uint32_t first = random_below(&random, count) / 8 * 8;
        for (char **slot = slots + first; slot < slots + count && slot < slots + first + 8;
             slot++) {
            if (*slot != NULL) {
                free(*slot);
                *slot = NULL;
                continue;
            }
            *slot = must(block_alignment > 16 ? aligned_alloc(block_alignment, block_size)
                                              : malloc(block_size));
            (*slot)[0] = (*slot)[block_size - 1] = 1;
            done++;
        }
        __atomic_store_n(requests, done, __ATOMIC_RELAXED);
    }
    for (size_t i = 0; i < count; i++)
        free(slots[i]);
    return NULL;
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */

static uint64_t requests_so_far(size_t threads)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < threads; i++)
        sum += __atomic_load_n(&workers[i].requests, __ATOMIC_RELAXED);
    return sum;
}

double sweep_cell(size_t size, size_t alignment, size_t threads)
{
    block_size = size;
    block_alignment = alignment;
    for (size_t i = 0; i < threads && i < MOST_THREADS; i++) {
        if (pthread_create(&workers[i].thread, NULL, work, &workers[i].requests) != 0)
            abort();
    }
    /* Eight threads on two cores all get a turn only after a while. */
    usleep(threads > 2 ? 3 * WARM_MICROSECONDS : WARM_MICROSECONDS);
    const uint64_t began = nanoseconds();
    const uint64_t before = requests_so_far(threads);
    usleep(TIMED_MICROSECONDS);
    const uint64_t requests = requests_so_far(threads) - before;
    const uint64_t elapsed = nanoseconds() - began;
    __atomic_store_n(&stop, true, __ATOMIC_RELAXED);
    for (size_t i = 0; i < threads && i < MOST_THREADS; i++)
        pthread_join(workers[i].thread, NULL);
    return (double)elapsed / (double)(requests > 0 ? requests : 1);
}
