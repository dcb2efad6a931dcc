/* Where the caches put blocks: apart for different threads, and in address order for one. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "scenario.h"

#define CACHE_LINE 64
#define ROUNDS 30
#define MOST_BLOCKS 600

static pthread_barrier_t turn;
static char *held[2][MOST_BLOCKS];
static size_t held_count, held_size;

/* One thread frees all of its blocks just before the other asks for as many. */
static void *take_turns(void *argument)
{
    const size_t self = (uintptr_t)argument;
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < held_count && round % 2 == self; i++)
            free(held[self][i]);
        pthread_barrier_wait(&turn);
        for (size_t i = 0; i < held_count && round % 2 != self; i++)
            held[self][i] = filled(held_size, 'a');
        pthread_barrier_wait(&turn);
    }
    return NULL;
}

static bool share_a_line(const char *low, const char *high)
{
    const uintptr_t last = (uintptr_t)low + held_size - 1, tag = (uintptr_t)high - sizeof(uint64_t);
    return low <= high && last / CACHE_LINE >= tag / CACHE_LINE;
}

static size_t meetings(size_t count, size_t size)
{
    held_count = count;
    held_size = size;
    warm(size);
    malloc_trim(0);
    pthread_barrier_init(&turn, NULL, 2);
    const pthread_t first = start_thread(take_turns, NULL);
    join_thread(start_thread(take_turns, (void *)1));
    join_thread(first);
    size_t found = 0;
    for (size_t i = 0; i < count * count; i++) {
        const char *const a = held[0][i / count], *const b = held[1][i % count];
        found += share_a_line(a, b) || share_a_line(b, a);
    }
    return found;
}

SCENARIO(threads_do_not_trade_their_small_blocks)
{
    CHECK_AT_MOST(meetings(MOST_BLOCKS, 128), MOST_BLOCKS / 10);
}

SCENARIO(a_structure_that_is_rebuilt_stays_in_address_order)
{
    static char *blocks[400000];
    size_t jumps = 0;
    for (int round = 0; round < 4; round++) {
        jumps = 0;
        for (size_t i = 0; i < COUNT(blocks); i++) {
            blocks[i] = filled(40, 'a');
            jumps += i > 0 && blocks[i] != blocks[i - 1] + 48;
        }
        for (size_t i = 0; i < COUNT(blocks); i++)
            free(blocks[i * 7919 % COUNT(blocks)]);
    }
    CHECK_AT_MOST(jumps, COUNT(blocks) / 20);
}

/* The test counts how often this takes the lock. */
SCENARIO(blocks_of_a_few_kilobytes_come_from_leases)
{
    for (size_t i = 0; i < 20000; i++)
        filled(i % 5 == 0 ? 4400 : 1100, 'a');
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
