/* Programs that keep replacing their data do not pay for the return of pages, and give back as
 * others do once they stop. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "clock.h"
#include "process.h"
#include "scenario.h"

#define HUGE_PAGE (2 * MIB)

static char *blocks[1000000];
static uint64_t state = 1;
static volatile size_t returned;

static void count_returned(uintptr_t start, size_t size, long advice)
{
    (void)start;
    returned += advice == MADV_DONTNEED ? size : 0;
}

/* Returns the bytes that it has asked for. */
static size_t replace(size_t count, size_t steps, size_t least, size_t most, bool writes)
{
    size_t asked = 0;
    for (size_t step = 0; step < steps; step++) {
        char **const slot = &blocks[next_random(&state) % count];
        const size_t size = least + next_random(&state) % (most - least);
        free(*slot);
        *slot = malloc(size);
        CHECK(*slot != NULL);
        for (size_t at = 0; writes && at < size; at += 4 * KIB)
            (*slot)[at] = 1;
        asked += size;
    }
    return asked;
}

static void check_settling(size_t count, size_t least, size_t most, size_t share)
{
    replace(count, 30 * count, least, most, false);
    on_advice = count_returned;
    size_t asked = 0;
    for (int second = 0; second < 10; second++, clock_tenths += 10)
        asked += replace(count, 1000 + 20 * count, least, most, false);
    CHECK_AT_MOST(returned, asked / share);
}

SCENARIO(a_few_large_blocks_settle)
{
    check_settling(20, 5 * MIB, 25 * MIB, 3);
}

SCENARIO(many_large_blocks_settle)
{
    check_settling(400, 512 * KIB, 4 * MIB, 40);
}

/* Frees blocks here and there after much churn, and returns the bytes that are left. */
static size_t churn_and_free(size_t count, size_t least, size_t most, size_t bytes)
{
    replace(count, 15 * count, least, most, true);
    size_t live = 0;
    for (size_t i = 0, freed = 0; i < count; i++) {
        char **const slot = &blocks[i * 7919 % count];
        *(freed < bytes ? &freed : &live) += malloc_usable_size(*slot);
        if (live == 0)
            free(*slot);
    }
    return live;
}

static void check_sleeper(size_t count, size_t least, size_t most)
{
    const size_t baseline = resident_bytes();
    const size_t live = churn_and_free(count, least, most, 64 * MIB);
    CHECK_AT_MOST(resident_bytes(), baseline + live + live / 8 + 64 * MIB);
}

SCENARIO(a_sleeper_that_churned_before_it_freed_much_keeps_little)
{
    check_sleeper(150, MIB, 4 * MIB);
}

SCENARIO(so_does_one_that_takes_a_vast_block_between_its_frees)
{
    const size_t count = 60, baseline = resident_bytes();
    state = 2;
    for (size_t i = 0; i < count; i++)
        blocks[i] = filled(4 * MIB + next_random(&state) % (20 * MIB), 'a');
    replace(count, 200, 4 * MIB, 24 * MIB, true);
    size_t live = 0;
    for (size_t i = 0; i < count / 2; i++) {
        free(opaque(malloc(33 * MIB)));
        free(blocks[count / 2 + i]);
        live += malloc_usable_size(blocks[i]);
    }
    CHECK_AT_MOST(resident_bytes(), baseline + live + live / 8 + 64 * MIB);
}

SCENARIO(so_does_one_that_churned_a_few_very_large_blocks)
{
    check_sleeper(20, 5 * MIB, 25 * MIB);
}

SCENARIO(so_does_one_that_churned_blocks_which_its_cache_keeps)
{
    check_sleeper(1500, 64 * KIB, 512 * KIB);
}

SCENARIO(so_does_one_that_goes_on_replacing_a_few_blocks_as_it_frees)
{
    const size_t baseline = resident_bytes();
    size_t count = 1500;
    replace(count, 20 * count, 64 * KIB, 512 * KIB, true);
    while (count > 900) {
        free(blocks[--count]);
        replace(count, count % 8 == 0, 64 * KIB, 512 * KIB, true);
    }
    size_t live = 0;
    for (size_t i = 0; i < count; i++)
        live += malloc_usable_size(blocks[i]);
    CHECK_AT_MOST(resident_bytes(), baseline + live + live / 8 + 64 * MIB);
}

SCENARIO(a_worker_that_has_stopped_churning_gives_back_what_that_needed)
{
    const size_t baseline = resident_bytes();
    const size_t live = churn_and_free(150, MIB, 4 * MIB, 20 * MIB);
    for (int tenth = 0; tenth < 100; tenth++, clock_tenths++) {
        for (int call = 0; call < 500; call++)
            free(filled(40, 'a'));
    }
    CHECK_AT_MOST(resident_bytes(), baseline + live + live / 8 + 8 * MIB);
}

SCENARIO(bulky_blocks_of_many_sizes_are_not_hoarded)
{
    replace(16, 20000, MIB, 8 * MIB, false);
    CHECK_AT_MOST(mallinfo2().fsmblks, 5 * MIB);
    clock_tenths += 15;
    for (int round = 0; round < 1000; round++)
        free(opaque(malloc(20 * MIB)));
    CHECK(mallinfo2().fsmblks >= 20 * MIB);
}

/* The blocks that it takes from its cache again are no longer there to make up for. */
SCENARIO(a_sleeper_keeps_little_after_its_stacks_have_filled_and_drained)
{
    static void *buffers[1000];
    const size_t count = 450000, size = 100000;
    memset(blocks, 0, count * sizeof *blocks);
    const size_t baseline = resident_bytes();
    for (size_t i = 0; i < count; i++)
        blocks[i] = filled(248, 'a');
    for (int call = 0; call < 200000; call++)
        free(filled(40, 'a'));
    for (size_t i = 0; i < 600; i++)
        buffers[i] = filled(i < 300 ? size : size * 3 / 2, 'a');
    void *const pair[] = {filled(25 * MIB, 'a'), filled(25 * MIB, 'a')};
    free(pair[0]);
    free(pair[1]);
    for (size_t i = 0; i < 300; i++)
        free(buffers[i]);
    for (size_t i = 0; i < 500; i++)
        filled(i < 200 ? size * 3 / 2 : size, 'a');
    for (size_t i = 0; i < count; i++)
        free(blocks[i]);
    const size_t live = 1050 * size;
    CHECK_AT_MOST(resident_bytes(), baseline + live + live / 8 + 64 * MIB);
}

static void *take_unwritten(void *size)
{
    const size_t baseline = anonymous_bytes();
    for (size_t i = 0; i < 4000; i++)
        CHECK(opaque(malloc((size_t)size)) != NULL);
    CHECK_AT_MOST(anonymous_bytes(), baseline + 4000 * page_size() * 5 / 4);
    CHECK(opaque(aligned_alloc(opaque_size((size_t)1 << 42), 8000)) == NULL);
    return NULL;
}

SCENARIO(blocks_that_a_thread_never_writes_cost_little_more_than_their_tags)
{
    for (size_t size = 30000; size < MIB; size *= 3)
        join_thread(start_thread(take_unwritten, (void *)size));
}

static volatile size_t drops;

static void count_drops(uintptr_t start, size_t size, long advice)
{
    (void)start;
    (void)size;
    drops += advice == MADV_DONTNEED;
}

/* The pages that may stay are left to merge, which spares a quarter of the calls. */
SCENARIO(scattered_frees_return_no_more_pages_than_they_must)
{
    const size_t count = 100000;
    for (size_t i = 0; i < count; i++) {
        const size_t place = next_random(&state) % (i + 1);
        blocks[i] = blocks[place];
        blocks[place] = filled(1100 + next_random(&state) % 3000, 'a');
    }
    on_advice = count_drops;
    for (size_t i = 0; i < count; i++)
        free(blocks[i]);
    CHECK_AT_MOST(drops, count / 4);
}

static bool is_dropped_whole[1024];
static volatile size_t refilled_whole;

/* A huge page that has been in use can be had again only after it has been dropped in one call. */
static void count_whole_refills(uintptr_t start, size_t size, long advice)
{
    for (size_t page = (start + HUGE_PAGE - 1) / HUGE_PAGE; page < (start + size) / HUGE_PAGE;
         page++) {
        bool *const is_dropped = &is_dropped_whole[page % COUNT(is_dropped_whole)];
        refilled_whole += advice == MADV_HUGEPAGE && *is_dropped;
        if (advice == MADV_DONTNEED || advice == MADV_HUGEPAGE)
            *is_dropped = advice == MADV_DONTNEED;
    }
}

SCENARIO(pages_that_went_back_one_by_one_come_again_as_huge_ones)
{
    on_advice = count_whole_refills;
    const size_t size = 200;
    for (int round = 0; round < 3; round++) {
        refilled_whole = 0;
        for (size_t i = 0; i < COUNT(blocks); i++)
            blocks[i] = filled(size, 'a');
        for (size_t i = 0; i < COUNT(blocks); i++)
            free(blocks[i * 7919 % COUNT(blocks)]);
    }
    CHECK_AT_MOST((COUNT(blocks) * size - 80 * MIB) / HUGE_PAGE, refilled_whole);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
