/* Creating regions, and placing blocks in them. */
#include "region_support.h"

static void a_small_buffer_serves_each_size_in_turn(void **state)
{
    for (fitalloc_policy policy = FITALLOC_NEXT_FIT; policy <= FITALLOC_WORST_FIT; policy++) {
        fitalloc_region *const region = region_in(state, 256, policy);
        for (size_t size = 16; size <= 128; size *= 2)
            expect_freed(region, allocate_filled(region, size, 1));
        assert_null(fitalloc_region_allocate(region, 256));
        assert_int_equal(fitalloc_region_largest_request(region), 232);
    }
}

static void a_small_buffer_serves_what_the_manual_says_at_every_alignment(void **state)
{
    struct fixture *const fixture = *state;
    fitalloc_region *const region = &fixture->region;
    for (size_t offset = 0; offset < FITALLOC_ALIGNMENT; offset++) {
        char *const buffer = fixture->buffer + offset;
        assert_int_equal(fitalloc_region_create(region, buffer, 256, 0), FITALLOC_OK);
        assert_non_null(fitalloc_region_allocate(region, offset % 8 == 0 ? 232 : 216));
        assert_int_equal(fitalloc_region_create(region, buffer, 64, 0), FITALLOC_OK);
        assert_non_null(fitalloc_region_allocate(region, 1));
    }
}

static void any_order_of_frees_leaves_one_hole(void **state)
{
    static const int orders[][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                    {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    for (size_t i = 0; i < sizeof orders / sizeof *orders; i++) {
        fitalloc_region *const region = region_in(state, 256, FITALLOC_NEXT_FIT);
        char *blocks[3];
        for (size_t j = 0; j < 3; j++)
            blocks[j] = allocate_filled(region, 16 * (j + 1), 1);
        for (size_t j = 0; j < 3; j++)
            expect_freed(region, blocks[orders[i][j]]);
        assert_int_equal(sound_stats(region).holes, 1);
        assert_int_equal(sound_stats(region).used_blocks, 0);
    }
}

/* Each buffer ends where its allocation does, so that the memory checkers see an overrun. */
static void a_larger_buffer_never_serves_less(void **state)
{
    (void)state;
    for (size_t skew = 0; skew < 16; skew += 3) {
        size_t last = 0;
        for (size_t size = 1; size < 6000; size += size < 100 ? 1 : 7) {
            char *const buffer = malloc(skew + size);
            fitalloc_region region;
            const fitalloc_status status =
                fitalloc_region_create(&region, buffer + skew, size, FITALLOC_BEST_FIT);
            const size_t largest = fitalloc_region_largest_request(&region);
            assert_int_equal(status, largest > 0 ? FITALLOC_OK : FITALLOC_NO_ROOM);
            assert_true(largest >= last && (size < 64 || largest > 0));
            assert_null(fitalloc_region_allocate(&region, largest + 1));
            if (largest > 0) {
                const char *const block = allocate_filled(&region, largest, 1);
                assert_true(block >= buffer + skew && (uintptr_t)block % FITALLOC_ALIGNMENT == 0);
            }
            assert_int_equal(sound_stats(&region).holes, 0);
            last = largest;
            free(buffer);
        }
    }
}

static void bad_arguments_are_refused(void **state)
{
    struct fixture *const fixture = *state;
    fitalloc_region *region = region_in(state, FIXTURE_BYTES, FITALLOC_NEXT_FIT);
    assert_null(fitalloc_region_allocate(region, SIZE_MAX));
    assert_null(fitalloc_region_allocate_aligned(region, SIZE_MAX, 64));
    assert_null(fitalloc_region_allocate_aligned(region, 8, 0));
    assert_null(fitalloc_region_allocate_aligned(region, 8, 48));
    assert_null(fitalloc_region_allocate_aligned(region, 8, SIZE_MAX / 2 + 1));
    assert_null(fitalloc_region_allocate_with(region, 8, 16, (fitalloc_policy)4));
    assert_int_equal(sound_stats(region).used_blocks, 0);

    assert_int_equal(fitalloc_region_create(region, NULL, 256, 0), FITALLOC_INVALID);
    assert_int_equal(fitalloc_region_create(region, fixture->buffer, SIZE_MAX, 0),
                     FITALLOC_INVALID);
    assert_int_equal(fitalloc_region_create(region, fixture->buffer, 256, 4), FITALLOC_INVALID);
    assert_int_equal(fitalloc_region_create(region, region, 256, 0), FITALLOC_INVALID);
    assert_null(fitalloc_region_allocate(region, 0));
    assert_int_equal(fitalloc_region_free(region, fixture->buffer), FITALLOC_FOREIGN);
    assert_int_equal(fitalloc_region_compact(region, NULL, NULL), FITALLOC_OK);
    assert_false(fitalloc_region_walk(region, &(fitalloc_block){0}));
}

/* Leaves holes for 200, 600 and 100 bytes, with the rover at the last. */
static void make_holes(fitalloc_region *region, char **holes)
{
    static const size_t sizes[] = {200, 600, 100};
    for (size_t i = 0; i < 3; i++) {
        holes[i] = allocate_filled(region, sizes[i], 1);
        allocate_filled(region, i < 2 ? 1 : fitalloc_region_largest_request(region), 1);
    }
    for (size_t i = 3; i-- > 0;)
        expect_freed(region, holes[i]);
}

static void a_region_or_a_request_picks_the_policy(void **state)
{
    static const size_t hole_for[] = {[FITALLOC_NEXT_FIT] = 2,
                                      [FITALLOC_FIRST_FIT] = 0,
                                      [FITALLOC_BEST_FIT] = 2,
                                      [FITALLOC_WORST_FIT] = 1};
    char *holes[3];
    for (fitalloc_policy own = FITALLOC_NEXT_FIT; own <= FITALLOC_WORST_FIT; own++) {
        for (fitalloc_policy asked = FITALLOC_NEXT_FIT; asked <= FITALLOC_WORST_FIT; asked++) {
            fitalloc_region *const region = region_in(state, FIXTURE_BYTES, own);
            make_holes(region, holes);
            void *const block = asked == own ? fitalloc_region_allocate(region, 50)
                                             : fitalloc_region_allocate_with(region, 50, 1, asked);
            assert_ptr_equal(block, holes[hole_for[asked]]);
            assert_int_equal(sound_stats(region).policy, own);
        }
    }
}

static void the_walk_and_the_statistics_show_the_layout(void **state)
{
    fitalloc_region *const region = region_in(state, FIXTURE_BYTES, FITALLOC_NEXT_FIT);
    char *holes[3];
    make_holes(region, holes);
    static const size_t sizes[] = {200, 24, 600, 24, 104};
    size_t count = 0;
    for (fitalloc_block block = {0}; fitalloc_region_walk(region, &block); count++) {
        assert_int_equal(block.used, count % 2);
        assert_int_equal(block.rover, count == 4);
        assert_true(count == 5 || block.size == sizes[count]);
        assert_true(block.used || block.pointer == holes[count / 2]);
        assert_int_equal(fitalloc_region_usable_size(region, block.pointer),
                         block.used ? block.size : 0);
    }
    assert_int_equal(count, 6);

    const fitalloc_stats stats = sound_stats(region);
    assert_int_equal(stats.used_blocks, 3);
    assert_int_equal(stats.holes, 3);
    assert_int_equal(stats.hole_bytes, 208 + 608 + 112);
    assert_int_equal(stats.used_bytes + stats.hole_bytes, stats.arena_bytes);
    assert_int_equal(stats.largest_hole, 608);
    assert_int_equal(stats.fragmentation_ppm, 344828);
    assert_int_equal(fitalloc_region_largest_request(region), 600);
}

static void reallocation_stays_moves_or_fails_whole(void **state)
{
    fitalloc_region *const region = region_in(state, 1024, FITALLOC_FIRST_FIT);
    void *block = NULL;
    assert_int_equal(fitalloc_region_reallocate(region, &block, 40), FITALLOC_OK);
    void *const first = memset(block, 7, 40);
    assert_int_equal(fitalloc_region_reallocate(region, &block, 100), FITALLOC_OK);
    assert_ptr_equal(block, first);
    allocate_filled(region, 1, 1);
    assert_int_equal(fitalloc_region_reallocate(region, &block, 1000), FITALLOC_NO_ROOM);
    assert_int_equal(fitalloc_region_reallocate(region, &block, SIZE_MAX), FITALLOC_NO_ROOM);
    assert_ptr_equal(block, first);
    assert_int_equal(fitalloc_region_reallocate(region, &block, 200), FITALLOC_OK);
    assert_ptr_not_equal(block, first);
    expect_filled(block, 40, 7);
    assert_int_equal(fitalloc_region_reallocate(region, &block, 0), FITALLOC_OK);
    assert_int_equal(fitalloc_region_usable_size(region, block), 24);
    assert_int_equal(sound_stats(region).used_blocks, 2);
}

static void reallocation_uses_the_holes_on_both_sides(void **state)
{
    fitalloc_region *const region = region_in(state, 256, FITALLOC_NEXT_FIT);
    void *const below = allocate_filled(region, 56, 1);
    void *block = allocate_filled(region, 104, 7);
    expect_freed(region, below);
    assert_int_equal(fitalloc_region_reallocate(region, &block, 233), FITALLOC_NO_ROOM);
    assert_int_equal(sound_stats(region).holes, 2);
    assert_int_equal(fitalloc_region_reallocate(region, &block, 232), FITALLOC_OK);
    assert_ptr_equal(block, below);
    expect_filled(block, 104, 7);
    assert_int_equal(sound_stats(region).holes, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        REGION_TEST(a_small_buffer_serves_each_size_in_turn),
        REGION_TEST(a_small_buffer_serves_what_the_manual_says_at_every_alignment),
        REGION_TEST(any_order_of_frees_leaves_one_hole),
        cmocka_unit_test(a_larger_buffer_never_serves_less),
        REGION_TEST(bad_arguments_are_refused),
        REGION_TEST(a_region_or_a_request_picks_the_policy),
        REGION_TEST(the_walk_and_the_statistics_show_the_layout),
        REGION_TEST(reallocation_stays_moves_or_fails_whole),
        REGION_TEST(reallocation_uses_the_holes_on_both_sides),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
