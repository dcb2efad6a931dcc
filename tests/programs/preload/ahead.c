/* A heap whose blocks are written grows by huge pages, and one whose blocks are not does not. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "clock.h"
#include "process.h"
#include "scenario.h"

#define HUGE_PAGE (2 * MIB)
#define TOTAL (128 * MIB)

static char *blocks[TOTAL / (8 * KIB)];
static uint64_t state = 1;
static size_t advised, misplaced, dropped;

static void count_advice(uintptr_t start, size_t size, long advice)
{
    if (advice == MADV_HUGEPAGE) {
        __atomic_add_fetch(&advised, size, __ATOMIC_RELAXED);
        __atomic_add_fetch(&misplaced, (start | size) % HUGE_PAGE != 0, __ATOMIC_RELAXED);
    }
    __atomic_add_fetch(&dropped, advice == MADV_DONTNEED, __ATOMIC_RELAXED);
}

static void *grow_by(void *size)
{
    for (size_t total = 0; total < TOTAL; total += (size_t)size)
        filled((size_t)size, 'a');
    return NULL;
}

/* Advice or a drop that ends within a huge page would break that up. */
static void check_growth(size_t size)
{
    on_advice = count_advice;
    grow_by((void *)size);
    CHECK_AT_MOST(TOTAL * 3 / 4, advised);
    CHECK(misplaced == 0);
    CHECK_AT_MOST(dropped, 16 * MIB / size + 20);
    CHECK_AT_MOST(resident_bytes(), TOTAL + TOTAL / 32 + 6 * MIB);
}

SCENARIO(written_blocks_of_a_few_pages_get_huge_pages)
{
    check_growth(20000);
}

SCENARIO(written_blocks_of_a_megabyte_get_huge_pages)
{
    check_growth(1000000);
}

SCENARIO(so_do_those_of_which_each_page_is_only_touched)
{
    on_advice = count_advice;
    const size_t size = 100000;
    for (size_t total = 0; total < TOTAL; total += size) {
        char *const block = opaque(malloc(size));
        for (size_t at = 0; at < size; at += 4 * KIB)
            block[at] = 1;
    }
    CHECK_AT_MOST(TOTAL * 3 / 4, advised);
}

SCENARIO(so_do_those_of_two_threads)
{
    on_advice = count_advice;
    const pthread_t other = start_thread(grow_by, (void *)30000);
    grow_by((void *)50000);
    join_thread(other);
    CHECK_AT_MOST(TOTAL, advised);
    CHECK_AT_MOST(resident_bytes(), 2 * TOTAL + TOTAL / 8 + 8 * MIB);
}

SCENARIO(so_does_a_buffer_that_grows_in_place)
{
    on_advice = count_advice;
    const size_t step = 100000;
    char *buffer = NULL;
    for (size_t size = 0; size < TOTAL; size += step) {
        CHECK((buffer = realloc(buffer, size + step)) != NULL);
        memset(buffer + size, 'a', step);
    }
    CHECK_AT_MOST(TOTAL * 3 / 4, advised);
}

SCENARIO(so_does_a_hole_whose_pages_have_gone_back)
{
    const size_t size = 100000, count = TOTAL / size;
    for (size_t i = 0; i <= count; i++)
        blocks[i] = filled(size, 'a');
    for (size_t i = 0; i < count; i++)
        free(blocks[i * 7919 % count]);
    malloc_trim(0);
    on_advice = count_advice;
    grow_by((void *)size);
    CHECK_AT_MOST(TOTAL * 3 / 4, advised);
}

SCENARIO(a_heap_of_a_few_megabytes_gets_none)
{
    on_advice = count_advice;
    for (size_t i = 0; i < 7000; i++)
        filled(1000, 'a');
    CHECK(advised == 0);
}

SCENARIO(unwritten_blocks_after_written_ones_cost_little)
{
    grow_by((void *)(64 * KIB));
    const size_t baseline = resident_bytes();
    for (size_t i = 0; i < 1000; i++)
        CHECK(opaque(malloc(MIB)) != NULL);
    CHECK_AT_MOST(resident_bytes(), baseline + 1000 * page_size() + 8 * MIB);
}

static void check_waste(size_t size, unsigned percent, size_t run)
{
    const size_t baseline = resident_bytes();
    size_t written = 0;
    for (size_t total = 0; total < 2 * TOTAL; total += run * size) {
        const bool writes = next_random(&state) % 100 < percent;
        for (size_t i = 0; i < run; i++)
            CHECK((writes ? filled(size, 'a') : opaque(malloc(size))) != NULL);
        written += run * (writes ? size : page_size());
    }
    CHECK_AT_MOST(resident_bytes(), baseline + written + written / 12 + 8 * MIB);
}

SCENARIO(unwritten_blocks_among_written_ones_cost_little)
{
    check_waste(64 * KIB, 85, 1);
}

SCENARIO(so_do_unwritten_phases_among_written_ones)
{
    check_waste(300 * KIB, 50, 40);
}

SCENARIO(so_do_those_that_would_land_between_aligned_ones)
{
    const size_t rounds = 125, batch = 64;
    for (size_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < batch; i++)
            memset(opaque(aligned_alloc(64 * KIB, 64)), 'a', 64);
        for (size_t i = 0; i < batch; i++)
            CHECK(opaque(malloc(60000)) != NULL);
    }
    CHECK_AT_MOST(resident_bytes(), rounds * batch * 4 * page_size());
}

static void *grow_by_aligned(void *unused)
{
    for (size_t i = 0; i < 4000; i++)
        memset(opaque(aligned_alloc(32 * KIB, 64)), 'a', 64);
    return unused;
}

/* Such blocks leave several holes in a page that another thread is filling. */
SCENARIO(no_filled_page_is_lost_among_another_threads_aligned_blocks)
{
    const pthread_t other = start_thread(grow_by_aligned, NULL);
    grow_by((void *)100000);
    join_thread(other);
    malloc_trim(0);
    CHECK_AT_MOST(resident_bytes(), TOTAL + 4000 * 3 * page_size() + 8 * MIB);
}

SCENARIO(a_look_at_a_protected_block_does_no_harm)
{
    const size_t size = 64 * KIB;
    for (size_t i = 0; i < 1000; i++) {
        void *const block = memset(aligned_alloc(page_size(), size), 'a', size);
        CHECK(mprotect(block, size, PROT_NONE) == 0);
    }
}

SCENARIO(calloc_is_zero_on_pages_that_were_filled_ahead)
{
    for (size_t total = 0, i = 0; total < TOTAL; i++) {
        const size_t size = 8 * KIB + next_random(&state) % (i % 16 == 0 ? 3 * MIB : 100 * KIB);
        char *const block = calloc(1, size);
        CHECK(block != NULL && block[0] == 0 && memcmp(block, block + 1, size - 1) == 0);
        blocks[i] = memset(block, 'a', size);
        total += size;
        if (i % 3 == 2)
            free(blocks[i - 1]);
    }
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
