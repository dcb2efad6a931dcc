/* The placement rules, one layout at a time. */
#include "core/policy.h"
#include "heap_fixture.h"

#include <valgrind/valgrind.h>

#define GIB ((size_t)1 << 30)

static struct heap_fixture fixture;
static struct heap *const heap = &fixture.heap;

#define assert_layout(wanted) assert_string_equal(heap_fixture_layout(&fixture), wanted)

static struct block *take(size_t size)
{
    return heap_allocate(heap, size, BLOCK_UNIT, heap->policy);
}

static int close_fixture(void **state)
{
    (void)state;
    heap_fixture_close(&fixture);
    return 0;
}

static void each_policy_takes_its_hole(void **state)
{
    (void)state;
    static const char *const wanted[POLICY_COUNT] = {
        [POLICY_NEXT] = "h32 u32 u64 h64 u32 h96* u32 h256 u32 h96 u32 h256",
        [POLICY_FIRST] = "h32* u32 u64 h64 u32 h96 u32 h256 u32 h96 u32 h256",
        [POLICY_BEST] = "h32* u32 h128 u32 u64 h32 u32 h256 u32 h96 u32 h256",
        [POLICY_WORST] = "h32* u32 h128 u32 h96 u32 u64 h192 u32 h96 u32 h256",
    };
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        if (policy > 0)
            heap_fixture_close(&fixture);
        heap_fixture_lay_out(&fixture, policy, "h32 u32 h128 u32 h96 u32 h256 u32 h96 u32 h256");
        take(64);
        assert_layout(wanted[policy]);
    }
}

static void the_rover_wraps_and_survives(void **state)
{
    (void)state;
    heap_fixture_lay_out(&fixture, POLICY_NEXT, "h48 u32 h96");
    assert_null(take(112));
    assert_layout("h48* u32 h96");
    struct block *const last = take(64);
    assert_layout("h48* u32 u64 h32");
    take(32);
    assert_layout("u48 u32 u64 h32*");
    take(32);
    assert_layout("u48 u32 u64 u32");
    assert_null(heap->rover);
    heap_free(heap, last);
    assert_layout("u48 u32 h64* u32");
    heap_free(heap, block_at(heap->base, 48));
    assert_layout("u48 h96* u32");
}

static void the_arena_grows_by_what_is_lacking(void **state)
{
    (void)state;
    heap_fixture_open(&fixture, POLICY_NEXT, 0, MIB);
    take(32);
    assert_layout("u32 h65504*");
    take(65504 + 64 * KIB);
    assert_layout("u32 u131040");
    assert_null(take(MIB));
    assert_layout("u32 u131040");
}

static void a_limit_clips_the_last_growth(void **state)
{
    (void)state;
    heap_fixture_open(&fixture, POLICY_FIRST, 0, MIB);
    heap->limit = 100000;
    take(90000);
    assert_layout("u90000 h10000*");
    assert_null(take(10016));
}

static void freeing_a_huge_last_block_shrinks_the_arena(void **state)
{
    (void)state;
    heap_fixture_open(&fixture, POLICY_BEST, 0, 128 * MIB);
    take(32);
    heap_free(heap, take(HEAP_HUGE_BLOCK));
    assert_layout("u32 h65504*");
    assert_int_equal(heap->peak_size, HEAP_HUGE_BLOCK + 64 * KIB);
    heap_free(heap, take(32 * MIB));
    assert_int_equal(heap->size, 32 * MIB + 64 * KIB);
}

static void aligned_blocks_leave_whole_holes_and_use_exact_ones(void **state)
{
    (void)state;
    heap_fixture_lay_out(&fixture, POLICY_FIRST, "h64 u176 h64 u176 h1024");
    heap_allocate(heap, 64, 256, POLICY_FIRST);
    assert_layout("h64* u176 u64 u176 h1024");
    /* 16 bytes before it could not be a hole, so it goes one alignment further. */
    heap_allocate(heap, 64, 256, POLICY_FIRST);
    assert_layout("h64* u176 u64 u176 h272 u64 h688");
}

static void random_aligned_blocks_keep_the_invariants(void **state)
{
    (void)state;
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        if (policy > 0)
            heap_fixture_close(&fixture);
        heap_fixture_open(&fixture, policy, 0, 64 * MIB);
        struct block *blocks[200] = {NULL};
        uint64_t random = policy;
        for (size_t i = 0; i < 2000; i++) {
            struct block **const slot = &blocks[heap_fixture_random(&random) % 200];
            const size_t alignment = BLOCK_UNIT << heap_fixture_random(&random) % 10;
            const size_t size = block_size_for(heap_fixture_random(&random) % 2000);
            if (*slot != NULL)
                heap_free(heap, *slot);
            *slot = heap_allocate(heap, size, alignment, policy);
            assert_int_equal((uintptr_t)block_payload(*slot) % alignment, 0);
            assert_in_range(block_size(*slot), size, size + BLOCK_UNIT);
            assert_int_equal(heap_check(heap).kind, FAULT_NONE);
        }
        assert_in_range(heap->size, 1, 2 * MIB);
    }
}

static void an_owner_may_take_from_the_middle_of_a_hole(void **state)
{
    (void)state;
    heap_fixture_lay_out(&fixture, POLICY_FIRST, "h32 u32 h176 u32 h1024");
    heap_take(heap, hole_at(heap->base, 64), 0, 160);
    heap_take(heap, hole_at(heap->base, 272), 64, 384);
    assert_layout("h32* u32 u176 u32 h64 u384 h576");
}

static void the_last_block_grows_with_the_arena(void **state)
{
    (void)state;
    heap_fixture_open(&fixture, POLICY_NEXT, 0, MIB);
    struct block *const block = take(64 * KIB);
    assert_ptr_equal(heap_resize(heap, block, 64 * KIB + 16), block);
    assert_layout("u65552 h65520*");
    assert_null(heap_resize(heap, block, 2 * MIB));
    assert_layout("u65552 h65520*");
}

static void creeping_growth_copies_a_linear_amount(void **state)
{
    (void)state;
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        if (policy > 0)
            heap_fixture_close(&fixture);
        heap_fixture_open(&fixture, policy, 0, 64 * MIB);
        struct block *block = take(32);
        size_t copied = 0;
        for (size_t size = 48; size <= MIB; size += 16) {
            struct block *const moved = heap_resize(heap, block, size);
            if (moved != block) {
                copied += block_size(block);
                heap_free(heap, block);
                block = moved;
            }
            take(32);
        }
        assert_in_range(copied, 0, 6 * MIB);
    }
}

/* Holes from 32 GiB share a key in the index. Valgrind has no room for them: it gets the same
 * layout, smaller. */
static void sizes_reach_a_tebibyte(void **state)
{
    (void)state;
    const size_t unit = RUNNING_ON_VALGRIND ? MIB : GIB;
    heap_fixture_open(&fixture, POLICY_BEST, 1200 * unit, 1200 * unit);
    struct block *const whole = take(1024 * unit);
    assert_int_equal(block_size(whole), 1024 * unit);
    heap_free(heap, whole);

    static const size_t sizes[] = {40, 60, 50, 60};
    struct block *blocks[4];
    for (size_t i = 0; i < 4; i++) {
        blocks[i] = take(sizes[i] * unit);
        take(32);
    }
    take(heap->hole_bytes);
    for (size_t i = 0; i < 4; i++)
        heap_free(heap, blocks[i]);
    assert_ptr_equal(policy_choose(heap, POLICY_WORST, 32, NULL), blocks[1]);
    assert_ptr_equal(policy_choose(heap, POLICY_FIRST, 45 * unit, NULL), blocks[1]);
    assert_ptr_equal(policy_choose(heap, POLICY_BEST, 45 * unit, NULL), blocks[2]);
    assert_null(policy_choose(heap, POLICY_NEXT, 61 * unit, NULL));
}

int main(void)
{
#define TEST(name) cmocka_unit_test_teardown(name, close_fixture)
    const struct CMUnitTest tests[] = {
        TEST(each_policy_takes_its_hole),
        TEST(the_rover_wraps_and_survives),
        TEST(the_arena_grows_by_what_is_lacking),
        TEST(a_limit_clips_the_last_growth),
        TEST(freeing_a_huge_last_block_shrinks_the_arena),
        TEST(aligned_blocks_leave_whole_holes_and_use_exact_ones),
        TEST(random_aligned_blocks_keep_the_invariants),
        TEST(an_owner_may_take_from_the_middle_of_a_hole),
        TEST(the_last_block_grows_with_the_arena),
        TEST(creeping_growth_copies_a_linear_amount),
        TEST(sizes_reach_a_tebibyte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
