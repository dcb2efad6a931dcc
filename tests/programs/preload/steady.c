/* Patterns that settle down, and then leave the arena alone. Each makes about 400,000 calls, and
 * the test counts how often those take the lock. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "clock.h"
#include "scenario.h"

#include <semaphore.h>

#define CALLS 400000

static char *blocks[4000];
static uint64_t state = 1;

static size_t between(size_t least, size_t most)
{
    return least + next_random(&state) % (most - least + 1);
}

/* Its first and last bytes tell whether a block has kept its contents. */
static char *resized(char *block, size_t kept, size_t size)
{
    block = realloc(block, size);
    CHECK(block != NULL && (kept == 0 || (block[0] == 'a' && block[kept - 1] == 'a')));
    block[0] = block[size - 1] = 'a';
    return block;
}

static void shrink_to_fit(size_t size, size_t most_needed)
{
    for (size_t call = 0; call < CALLS; call += 3) {
        char **const slot = &blocks[between(0, COUNT(blocks) - 1)];
        const size_t needed = between(1, most_needed);
        free(*slot);
        *slot = resized(NULL, 0, size);
        (*slot)[needed - 1] = 'a';
        *slot = resized(*slot, needed, needed);
        CHECK_AT_MOST(malloc_usable_size(*slot), 2 * needed + 64);
    }
}

SCENARIO(a_page_is_shrunk_to_fit)
{
    shrink_to_fit(4 * KIB, 200);
}

SCENARIO(a_large_buffer_is_shrunk_to_fit)
{
    shrink_to_fit(64 * KIB, 2 * KIB);
}

SCENARIO(a_buffer_grows_by_small_steps)
{
    for (size_t call = 0; call < CALLS;) {
        char *block = NULL;
        for (size_t size = 16; size <= MIB; size += 16, call++)
            block = resized(block, size - 16, size);
        free(block);
    }
}

SCENARIO(blocks_are_resized_at_random)
{
    for (size_t call = 0; call < CALLS; call++) {
        char **const slot = &blocks[between(0, COUNT(blocks) - 1)];
        *slot = resized(*slot, *slot != NULL, between(16, 4 * KIB));
    }
}

static void replace(size_t count, size_t least, size_t most, size_t alignment)
{
    for (size_t call = 0; call < CALLS; call += 2) {
        char **const slot = &blocks[between(0, count - 1)];
        free(*slot);
        *slot = aligned_alloc(alignment, between(least, most));
        CHECK(*slot != NULL && is_aligned(*slot, alignment));
    }
}

SCENARIO(medium_blocks_are_replaced)
{
    replace(1000, KIB, 30 * KIB, 16);
}

SCENARIO(buffers_are_replaced)
{
    replace(128, 32 * KIB, 256 * KIB, 16);
}

SCENARIO(page_aligned_blocks_are_replaced)
{
    replace(512, 4 * KIB, 16 * KIB, 4 * KIB);
}

SCENARIO(small_aligned_blocks_come_and_go_in_batches)
{
    static void *batch[50000];
    for (size_t call = 0; call < CALLS; call += 2 * COUNT(batch)) {
        for (size_t i = 0; i < COUNT(batch); i++) {
            const size_t alignment = (size_t)32 << between(0, 4);
            batch[i] = aligned_alloc(alignment, between(16, 256));
            CHECK(batch[i] != NULL && is_aligned(batch[i], alignment));
        }
        for (size_t i = 0; i < COUNT(batch); i++)
            free(batch[i]);
    }
}

SCENARIO(medium_blocks_come_and_go_in_batches)
{
    const size_t count = 1000;
    for (size_t call = 0; call < CALLS; call += 2 * count) {
        for (size_t i = 0; i < count; i++)
            blocks[i] = resized(NULL, 0, between(5 * KIB, 16 * KIB));
        for (size_t i = 0; i < count; i++)
            free(blocks[i]);
    }
}

SCENARIO(small_blocks_come_and_go_in_batches_among_survivors)
{
    static void *batch[40000];
    for (size_t round = 0; round < 200; round++) {
        for (size_t i = 0; i < COUNT(batch); i += round == 0 ? 1 : 2)
            batch[i] = resized(NULL, 0, between(16, 600));
        for (size_t i = 0; i < COUNT(batch); i += 2)
            free(batch[i]);
    }
}

static void *grow_by_buffers(void *unused)
{
    for (size_t i = 0; i < 30000; i++) {
        const size_t alignment = i % 2 == 0 ? 16 : 4 * KIB;
        void *const block = aligned_alloc(alignment, between(5 * KIB, 40 * KIB));
        CHECK(block != NULL && is_aligned(block, alignment));
    }
    return unused;
}

SCENARIO(a_thread_grows_the_heap_by_buffers)
{
    join_thread(start_thread(grow_by_buffers, NULL));
    CHECK_AT_MOST(mallinfo2().fsmblks, 5 * MIB);
}

#define PARCEL 40
static sem_t produced, consumed[2];

static void *produce(void *number)
{
    const size_t own = (size_t)number;
    for (size_t round = 0; round < 2000; round++) {
        for (size_t i = 0; i < PARCEL; i++)
            blocks[2 * i + own] = filled(5000 + 6000 * own + (round * 31 + i * 97) % 2000, 'a');
        CHECK(sem_post(&produced) == 0 && sem_wait(&consumed[own]) == 0);
    }
    return NULL;
}

/* Each of the consumer's batches has blocks of both. */
SCENARIO(a_producer_keeps_no_blocks_that_were_meant_for_another)
{
    CHECK(sem_init(&produced, 0, 0) == 0);
    CHECK(sem_init(&consumed[0], 0, 0) == 0 && sem_init(&consumed[1], 0, 0) == 0);
    filled(16 * MIB, 'a');
    const pthread_t threads[] = {start_thread(produce, NULL), start_thread(produce, (void *)1)};
    for (size_t round = 0; round < 2000; round++) {
        CHECK(sem_wait(&produced) == 0 && sem_wait(&produced) == 0);
        for (size_t i = 0; i < PARCEL + PARCEL; i++) {
            CHECK(holds(blocks[i], 5000, 'a'));
            free(blocks[i]);
        }
        CHECK(sem_post(&consumed[0]) == 0 && sem_post(&consumed[1]) == 0);
    }
    join_thread(threads[0]);
    join_thread(threads[1]);
    CHECK_AT_MOST(mallinfo2().arena, 24 * MIB);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
