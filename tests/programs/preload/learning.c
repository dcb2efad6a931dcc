/* What the library concludes from a program's habits. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "clock.h"
#include "process.h"
#include "scenario.h"

static size_t varied_size(size_t number)
{
    return 2 * KIB + number * 7919 % (60 * KIB);
}

static size_t cached_bytes(void)
{
    return mallinfo2().fsmblks;
}

SCENARIO(requests_of_many_large_sizes_start_the_caches_together)
{
    size_t request = 0;
    for (; request < 1000; request++)
        free(filled(varied_size(request), 'a'));
    CHECK(cached_bytes() == 0);
    for (; request < 1300; request++)
        free(filled(varied_size(request), 'a'));
    CHECK(cached_bytes() > 0);
}

SCENARIO(two_sizes_in_a_class_are_not_rounded_up_to_its_top)
{
    for (size_t i = 0; i < 1000; i++)
        free(filled(i < 500 ? 4104 : 4360, 'a'));
    for (size_t i = 0; i < 1000; i++)
        CHECK_AT_MOST(malloc_usable_size(filled(4360, 'a')), 4416);
}

SCENARIO(page_aligned_places_do_not_go_to_requests_that_need_none)
{
    static void *slots[4000];
    uint64_t random = 1;
    for (size_t call = 0; call < 400000; call++) {
        void **const slot = &slots[next_random(&random) % COUNT(slots)];
        free(*slot);
        *slot = aligned_alloc(next_random(&random) % 8 == 0 ? 4096 : 32, 216);
    }
    CHECK_AT_MOST(mallinfo2().arena, COUNT(slots) * 4096 / 3);
}

/* Next fit takes the two holes in turn. */
SCENARIO(buffers_that_calloc_serves_in_turn_keep_their_pages)
{
    char *const first = filled(8 * MIB, 'a'), *const between = filled(100, 'a');
    char *const second = filled(8 * MIB, 'a');
    CHECK(first < between && between < second && filled(100 * KIB, 'a') != NULL);
    free(first);
    free(second);
    size_t before = 0;
    for (int round = 0; round < 40; round++) {
        before = round == 10 ? page_faults() : before;
        free(opaque(calloc(8, MIB)));
    }
    CHECK_AT_MOST(page_faults() - before, 50);
}

static char *nodes[600000];

static void build(void)
{
    for (size_t i = 0; i < COUNT(nodes); i++)
        nodes[i] = filled(24 + i % 4 * 16, 'a');
}

static void free_scattered(size_t from, size_t to)
{
    for (size_t i = from; i < to; i++)
        free(nodes[i * 7919 % COUNT(nodes)]);
}

SCENARIO(the_request_after_a_mass_free_finds_it_all_joined)
{
    build();
    free_scattered(0, COUNT(nodes));
    filled(1000, 'a');
    CHECK_AT_MOST(mallinfo2().ordblks, 50);
    CHECK_AT_MOST(cached_bytes(), 100 * KIB);
}

SCENARIO(a_mass_free_among_survivors_leaves_the_depot_its_blocks)
{
    build();
    for (size_t i = 0; i < COUNT(nodes); i += 3)
        free(nodes[i]);
    filled(1000, 'a');
    CHECK(cached_bytes() > 2 * MIB);
}

SCENARIO(a_round_waits_for_a_mass_free_but_not_for_ever)
{
    const size_t part = COUNT(nodes) / 4;
    build();
    free_scattered(0, 2 * part);
    clock_tenths += 15;
    free_scattered(2 * part, 2 * part + part / 2);
    CHECK_AT_MOST(mallinfo2().ordblks, 1000);
    clock_tenths += 10;
    free_scattered(2 * part + part / 2, 3 * part);
    CHECK(mallinfo2().ordblks > 10000);
}

static bool is_advised_to_be_huge(void)
{
    return lines_with("/proc/self/smaps", " hg") > 0;
}

SCENARIO(a_table_with_empty_fields_counts_as_filled)
{
    uint64_t *const table = malloc(8 * MIB);
    CHECK(table != NULL && !is_advised_to_be_huge());
    for (size_t i = 0; i < 8 * MIB / sizeof *table; i++)
        table[i] = (uintptr_t)&table[i] % 32 == 24;
    CHECK(opaque(malloc(16 * MIB)) != NULL && is_advised_to_be_huge());
}

static char *recycled_block(void)
{
    malloc_trim(0);
    return opaque(malloc(16 * MIB));
}

SCENARIO(a_recycled_block_that_is_cleared_counts_as_filled)
{
    char *block = filled(16 * MIB, 0);
    filled(MIB, 'a');
    free(block);
    block = recycled_block();
    CHECK(!is_advised_to_be_huge());
    free(opaque(memset(block, 0, 16 * MIB)));
    block = recycled_block();
    CHECK(is_advised_to_be_huge());
    free(block);
    recycled_block();
    CHECK(!is_advised_to_be_huge());
}

SCENARIO(marks_that_went_with_their_pages_do_not_count_as_filled)
{
    warm(40);
    for (int round = 0; round < 12; round++) {
        char *const block = recycled_block();
        CHECK(!is_advised_to_be_huge());
        free(block);
    }
}

/* Some programs count on this, as glibc maps such blocks. */
SCENARIO(new_and_vast_blocks_get_no_marks)
{
    for (int round = 0; round < 4; round++) {
        char *const block = opaque(malloc(8 * MIB));
        CHECK(holds(block + page_size(), 8 * MIB - 2 * page_size(), 0));
        memset(block, 'a', 8 * MIB);
    }
    for (int round = 0; round < 4; round++) {
        char *const block = opaque(malloc(40 * MIB));
        CHECK(holds(block + page_size(), 40 * MIB - 2 * page_size(), 0));
        free(opaque(memset(block, 'a', 40 * MIB)));
    }
}

static void *take_large_block(void *unused)
{
    (void)unused;
    return malloc(8 * MIB);
}

SCENARIO(a_block_is_not_judged_while_another_thread_may_be_filling_it)
{
    filled(8 * MIB, 'a');
    for (int round = 0; round < 4; round++) {
        char *const block = opaque(malloc(8 * MIB));
        CHECK(is_advised_to_be_huge());
        CHECK(join_thread(start_thread(take_large_block, NULL)) != NULL);
        memset(block, 'a', 8 * MIB);
    }
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
