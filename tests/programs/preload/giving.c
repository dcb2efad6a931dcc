/* Free pages go back to the system, and are not asked for again without need. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "process.h"
#include "scenario.h"

#include <semaphore.h>

#define ASLEEP (64 * MIB)
#define WORKING (8 * MIB)
#define PATIENCE_MILLISECONDS 10000

static void *blocks[2000000];
static size_t baseline;
static sem_t served;

static void fill(size_t count, size_t size)
{
    memset(blocks, 0, count * sizeof *blocks);
    baseline = resident_bytes();
    for (size_t i = 0; i < count; i++)
        blocks[i] = filled(size, 'a');
}

/* Any stride that is a prime above the count's factors visits every block. */
static void free_all(size_t count, size_t stride, size_t survival)
{
    for (size_t i = 0; i < count; i++) {
        if (survival == 0 || i * stride % count % survival != 0)
            free(blocks[i * stride % count]);
    }
}

static void check_sleeper(size_t count, size_t size, size_t stride)
{
    fill(count, size);
    free_all(count, stride, 0);
    CHECK_AT_MOST(resident_bytes(), baseline + ASLEEP);
}

SCENARIO(a_sleeper_keeps_little_of_large_blocks)
{
    check_sleeper(200, MIB, 1);
}

SCENARIO(a_sleeper_keeps_little_of_cached_large_blocks)
{
    warm(100 * KIB);
    check_sleeper(2000, 100 * KIB, 7);
}

SCENARIO(a_sleeper_keeps_little_of_small_blocks_freed_in_order)
{
    check_sleeper(1000000, 200, 1);
}

SCENARIO(a_sleeper_keeps_little_of_small_blocks_freed_all_over)
{
    check_sleeper(COUNT(blocks), 100, 1000003);
}

/* Each request sweeps up what is pending, and leaves the cache full of scattered blocks. */
SCENARIO(a_sleeper_keeps_little_after_requests_between_its_frees)
{
    const size_t count = 300000;
    fill(count, 1200);
    for (size_t i = 0; i < count; i++) {
        void *const scratch = opaque(malloc(8000));
        free(blocks[i * 1000003 % count]);
        free(scratch);
        free(opaque(malloc(1100 + i * 7919 % 3400)));
    }
    CHECK_AT_MOST(resident_bytes(), baseline + ASLEEP);
}

/* The last frees are few, but each leaves a page free. */
SCENARIO(a_sleeper_keeps_little_after_the_survivors_have_gone)
{
    fill(1000000, 200);
    free_all(1000000, 1, 20);
    for (size_t i = 0; i < 1000000; i += 20)
        free(blocks[i]);
    CHECK_AT_MOST(resident_bytes(), baseline + ASLEEP);
}

static size_t shared_count;

static void *free_share_and_sleep(void *share)
{
    for (size_t i = (size_t)share; i < shared_count; i += 8)
        free(blocks[i * 100003 % shared_count]);
    CHECK(sem_post(&served) == 0);
    for (;;)
        pause();
    return NULL;
}

static void check_shared_freeing(size_t count)
{
    uint64_t random = 1;
    CHECK(sem_init(&served, 0, 0) == 0);
    shared_count = count;
    memset(blocks, 0, count * sizeof *blocks);
    baseline = resident_bytes();
    for (size_t i = 0; i < count; i++)
        blocks[i] = filled(100 + next_random(&random) % 800, 'a');
    for (size_t share = 0; share < 8; share++) {
        start_thread(free_share_and_sleep, (void *)share);
        CHECK(sem_wait(&served) == 0);
    }
    CHECK_AT_MOST(resident_bytes(), baseline + ASLEEP);
}

SCENARIO(sleepers_that_shared_the_freeing_keep_little_together)
{
    check_shared_freeing(600000);
}

SCENARIO(so_do_those_that_freed_only_twice_what_may_stay)
{
    check_shared_freeing(250000);
}

SCENARIO(a_vast_sparse_table_buys_no_allowance)
{
    CHECK(calloc(8, GIB) != NULL);
    for (size_t size = 100; size < 100 * KIB; size += size / 2) {
        fill(20 * MIB / size, size);
        free_all(20 * MIB / size, 1, 0);
    }
    CHECK_AT_MOST(peak_bytes(), 40 * MIB);
}

static void *sleep_for_ever(void *unused)
{
    for (;;)
        pause();
    return unused;
}

/* Old pages go back in pieces, and with threads each piece takes its hole away for a while. */
SCENARIO(no_page_is_forgotten_while_holes_are_withdrawn)
{
    start_thread(sleep_for_ever, NULL);
    fill(400, MIB / 2);
    for (size_t i = 0; i < 400; i++) {
        if (i % 4 != 0)
            free(blocks[i]);
    }
    for (size_t i = 0; i < 40; i++)
        free(filled(2 * MIB + i * KIB, 'b'));
    malloc_trim(0);
    CHECK_AT_MOST(resident_bytes(), baseline + 50 * MIB + 3 * MIB);
}

/* One call of malloc and of free each millisecond, both served by the cache. */
static void check_worker(size_t most)
{
    for (int turn = 0; turn < PATIENCE_MILLISECONDS && (turn % 100 != 0 || resident_bytes() > most);
         turn++) {
        free(filled(40, 'w'));
        usleep(1000);
    }
    CHECK_AT_MOST(resident_bytes(), most);
}

static void *serve_and_sleep(void *count)
{
    uint64_t random = (uintptr_t)&random;
    void *own[200];
    for (size_t round = 0; round < (size_t)count; round++) {
        for (size_t i = 0; i < COUNT(own); i++) {
            const size_t size = (size_t)16 << next_random(&random) % 11;
            own[i] = filled(size + next_random(&random) % size, 'a');
        }
        for (size_t i = 0; i < COUNT(own); i++)
            free(own[i]);
    }
    CHECK(sem_post(&served) == 0);
    for (;;)
        pause();
    return NULL;
}

static void park_threads(size_t count, size_t rounds)
{
    CHECK(sem_init(&served, 0, 0) == 0);
    while (count-- > 0) {
        start_thread(serve_and_sleep, (void *)rounds);
        CHECK(sem_wait(&served) == 0);
    }
}

/* One survivor in twenty holds a page or two of every five, and sleepers hold caches. */
SCENARIO(a_worker_gives_back_single_pages_and_the_caches_of_sleepers)
{
    warm(40);
    fill(150000, 1000);
    park_threads(10, 20);
    free_all(150000, 1, 20);
    check_worker(baseline + 150000 / 20 * page_size() * 21 / 16 + WORKING);
    CHECK(lines_with("/proc/self/smaps", " hg") == 0);
}

SCENARIO(sleeping_threads_hold_a_bounded_amount)
{
    park_threads(500, 1);
    CHECK_AT_MOST(resident_bytes(), ASLEEP);
}

SCENARIO(threads_that_worked_hard_do_too_and_malloc_trim_reaches_them)
{
    park_threads(100, 10);
    CHECK_AT_MOST(resident_bytes(), ASLEEP);
    malloc_trim(0);
    CHECK_AT_MOST(resident_bytes(), 6 * MIB);
}

static void check_cycles(size_t count, size_t size)
{
    size_t before = 0;
    for (int round = 0; round < 14; round++) {
        before = round == 4 ? page_faults() : before;
        for (size_t i = 0; i < count; i++)
            blocks[i] = filled(size, 'a');
        free_all(count, 1, 0);
    }
    CHECK_AT_MOST(page_faults() - before, count * size / page_size() / 8);
}

SCENARIO(cycles_of_large_blocks_take_few_faults)
{
    check_cycles(10, 4 * MIB);
}

SCENARIO(cycles_of_small_blocks_take_few_faults)
{
    check_cycles(40000, 1000);
}

SCENARIO(cycles_of_a_table_that_is_left_zero_take_few_faults)
{
    size_t before = 0;
    for (int round = 0; round < 20; round++) {
        before = round == 4 ? page_faults() : before;
        free(memset(opaque(calloc(4, MIB)), 0, 4 * MIB));
    }
    CHECK_AT_MOST(page_faults() - before, 200);
}

/* The real-time recipe: never trim, fault a pool in once, and free it. */
static void check_prefault(void)
{
    free(filled(100 * MIB, 'a'));
    const size_t before = page_faults();
    for (int i = 0; i < 400; i++)
        filled(100 * KIB, 'a');
    free(realloc(calloc(8, MIB), 40 * MIB));
    free(filled(50 * MIB, 'a'));
    CHECK_AT_MOST(page_faults() - before, 50);
}

SCENARIO(the_trim_threshold_keeps_a_pool)
{
    CHECK(mallopt(M_TRIM_THRESHOLD, -1) == 1 && mallopt(M_MMAP_MAX, 0) == 1);
    check_prefault();
    CHECK(malloc_trim(0) == 1);
    CHECK_AT_MOST(resident_bytes(), 48 * MIB);
}

SCENARIO(the_trim_threshold_comes_from_the_environment_too)
{
    static const char *const settings[][2] = {
        {"MALLOC_TRIM_THRESHOLD_", "-1"},
        {"MALLOC_TRIM_THRESHOLD_", "0x10000000"},
        {"GLIBC_TUNABLES", "glibc.malloc.check=0:glibc.malloc.trim_threshold=200000000"}};
    if (scenario_arguments[0] != NULL) {
        check_prefault();
        return;
    }
    for (size_t i = 0; i < COUNT(settings); i++) {
        const pid_t child = fork();
        if (child == 0 && setenv(settings[i][0], settings[i][1], 1) == 0)
            execl("/proc/self/exe", "giving", __func__, "set", NULL);
        int status = 0;
        CHECK(child > 0 && wait(&status) == child && status == 0);
    }
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
