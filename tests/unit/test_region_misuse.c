/* Bad pointers and damaged regions. */
#include "region_support.h"

/* Both calls that take a block refuse this one, and change no byte. */
static void expect_refused(struct fixture *fixture, void *pointer, fitalloc_status wanted)
{
    static char buffer[FIXTURE_BYTES];
    const fitalloc_region handle = fixture->region;
    memcpy(buffer, fixture->buffer, FIXTURE_BYTES);
    void *same = pointer;
    assert_int_equal(fitalloc_region_free(&fixture->region, pointer), wanted);
    assert_int_equal(fitalloc_region_reallocate(&fixture->region, &same, 8), wanted);
    assert_ptr_equal(same, pointer);
    assert_int_equal(fitalloc_region_usable_size(&fixture->region, pointer), 0);
    assert_memory_equal(buffer, fixture->buffer, FIXTURE_BYTES);
    assert_memory_equal(&handle, &fixture->region, sizeof handle);
}

static void foreign_pointers_are_refused(void **state)
{
    struct fixture *const fixture = *state;
    fitalloc_region *const region = region_in(state, FIXTURE_BYTES / 2, FITALLOC_NEXT_FIT);
    fitalloc_region other;
    fitalloc_region_create(&other, fixture->buffer + FIXTURE_BYTES / 2, FIXTURE_BYTES / 2, 0);
    char *const block = allocate_filled(region, 100, 1);
    expect_refused(fixture, allocate_filled(&other, 100, 2), FITALLOC_FOREIGN);
    expect_refused(fixture, &other, FITALLOC_FOREIGN);
    expect_refused(fixture, (void *)1, FITALLOC_FOREIGN);
    expect_refused(fixture, fixture->buffer, FITALLOC_FOREIGN);
    expect_refused(fixture, block + 1, FITALLOC_FOREIGN);
    expect_refused(fixture, block + 32, FITALLOC_FOREIGN);
    expect_freed(region, NULL);
    expect_freed(region, block);
    assert_int_equal(sound_stats(&other).used_blocks, 1);
}

static void a_double_free_is_refused_after_merging_too(void **state)
{
    fitalloc_region *const region = region_in(state, FIXTURE_BYTES, FITALLOC_NEXT_FIT);
    char *const first = allocate_filled(region, 40, 1);
    char *const second = allocate_filled(region, 40, 1);
    expect_freed(region, first);
    expect_refused(*state, first, FITALLOC_DOUBLE_FREE);
    expect_freed(region, second);
    expect_refused(*state, second, FITALLOC_DOUBLE_FREE);
    assert_ptr_equal(fitalloc_region_allocate(region, 500), first);
    expect_refused(*state, second, FITALLOC_FOREIGN);
}

static void an_earlier_region_leaves_no_block_behind(void **state)
{
    fitalloc_region *const region = region_in(state, FIXTURE_BYTES, FITALLOC_NEXT_FIT);
    allocate_filled(region, 100, 1);
    char *const stale = allocate_filled(region, 100, 1);
    allocate_filled(region, 100, 1);
    region_in(state, FIXTURE_BYTES, FITALLOC_NEXT_FIT);
    expect_refused(*state, stale, FITALLOC_DOUBLE_FREE);
    assert_non_null(fitalloc_region_allocate(region, 1000));
    expect_refused(*state, stale, FITALLOC_FOREIGN);
}

static void a_nested_region_is_independent(void **state)
{
    fitalloc_region *const outer = region_in(state, FIXTURE_BYTES, FITALLOC_NEXT_FIT);
    char *const room = allocate_filled(outer, 4000, 1);
    fitalloc_region inner;
    assert_int_equal(fitalloc_region_create(&inner, room, 4000, FITALLOC_BEST_FIT), FITALLOC_OK);
    char *const block = allocate_filled(&inner, 100, 2);
    expect_refused(*state, block, FITALLOC_FOREIGN);
    assert_int_equal(fitalloc_region_free(&inner, room), FITALLOC_FOREIGN);
    expect_freed(&inner, block);
    assert_int_equal(sound_stats(outer).used_blocks, 1);
}

static void an_address_from_before_compaction_is_refused(void **state)
{
    fitalloc_region *const region = region_in(state, FIXTURE_BYTES, FITALLOC_NEXT_FIT);
    char *const gap = allocate_filled(region, 1000, 1);
    char *const stale = allocate_filled(region, 100, 2);
    expect_freed(region, gap);
    assert_int_equal(fitalloc_region_compact(region, NULL, NULL), FITALLOC_OK);
    expect_refused(*state, stale, FITALLOC_DOUBLE_FREE);
    expect_freed(region, gap);
}

static void an_overrun_is_found_and_stops_all_changes(void **state)
{
    fitalloc_region *const region = region_in(state, FIXTURE_BYTES, FITALLOC_NEXT_FIT);
    char *const first = allocate_filled(region, 40, 1);
    char *const second = allocate_filled(region, 40, 2);
    fitalloc_fault fault;
    assert_int_equal(fitalloc_region_check(region, &fault), FITALLOC_OK);
    assert_null(fault.text);

    memset(first, 'x', 48);
    fitalloc_stats stats;
    assert_int_equal(fitalloc_region_stats(region, &stats), FITALLOC_DAMAGED);
    assert_int_equal(stats.used_blocks, 1);
    assert_int_equal(fitalloc_region_check(region, &fault), FITALLOC_DAMAGED);
    assert_ptr_equal(fault.pointer, second);
    assert_string_equal(fault.text, "a tag is overwritten");
    assert_int_equal(fitalloc_region_free(region, second), FITALLOC_DAMAGED);
    expect_refused(*state, second, FITALLOC_DAMAGED);
    assert_null(fitalloc_region_allocate(region, 1));
    assert_int_equal(fitalloc_region_largest_request(region), 0);
}

static void an_overwritten_alignment_stops_compaction(void **state)
{
    fitalloc_region *const region = region_in(state, FIXTURE_BYTES, FITALLOC_NEXT_FIT);
    char *const gap = allocate_filled(region, 1000, 1);
    char *const block = fitalloc_region_allocate_aligned(region, 10, 256);
    expect_freed(region, gap);
    block[fitalloc_region_usable_size(region, block)] = '\0';
    assert_int_equal(fitalloc_region_compact(region, NULL, NULL), FITALLOC_DAMAGED);
    fitalloc_fault fault;
    assert_int_equal(fitalloc_region_check(region, &fault), FITALLOC_DAMAGED);
    assert_ptr_equal(fault.pointer, block);
}

static void a_write_to_a_hole_is_found(void **state)
{
    fitalloc_region *const region = region_in(state, FIXTURE_BYTES, FITALLOC_FIRST_FIT);
    char *const block = allocate_filled(region, 40, 1);
    allocate_filled(region, 40, 1);
    expect_freed(region, block);
    memset(block, 'x', 16);
    assert_null(fitalloc_region_allocate(region, 40));
    assert_int_equal(fitalloc_region_check(region, NULL), FITALLOC_DAMAGED);
}

static bool refuse_bytes(const void *bytes, size_t count, void *calls)
{
    assert_true(bytes != NULL && count > 0);
    ++*(int *)calls;
    return false;
}

static void a_failed_write_ends_the_dump(void **state)
{
    int calls = 0;
    assert_int_equal(fitalloc_region_dump(region_in(state, 256, 0), refuse_bytes, &calls),
                     FITALLOC_WRITE_FAILED);
    assert_int_equal(calls, 1);
    assert_string_equal(fitalloc_status_text(FITALLOC_WRITE_FAILED),
                        "the dump could not be written");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        REGION_TEST(foreign_pointers_are_refused),
        REGION_TEST(a_double_free_is_refused_after_merging_too),
        REGION_TEST(an_earlier_region_leaves_no_block_behind),
        REGION_TEST(a_nested_region_is_independent),
        REGION_TEST(an_address_from_before_compaction_is_refused),
        REGION_TEST(an_overrun_is_found_and_stops_all_changes),
        REGION_TEST(an_overwritten_alignment_stops_compaction),
        REGION_TEST(a_write_to_a_hole_is_found),
        REGION_TEST(a_failed_write_ends_the_dump),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
