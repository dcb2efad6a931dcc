/* Damaged heaps and bad pointers: the checker fires, and the engine stops short of the damage. */
#include "heap_fixture.h"

#include <string.h>

/* At offsets 0, 64, 160, 224, 1248 and 1312. */
#define LAYOUT "u64 h96 u64 h1024 u64 u64"

static struct heap_fixture fixture;
static struct heap *const heap = &fixture.heap;

static int open_fixture(void **state)
{
    (void)state;
    heap_fixture_lay_out(&fixture, POLICY_BEST, LAYOUT);
    return 0;
}

static int close_fixture(void **state)
{
    (void)state;
    heap_fixture_close(&fixture);
    return 0;
}

static void assert_fault(struct fault fault, enum fault_kind kind, size_t offset)
{
    assert_int_equal(fault.kind, kind);
    assert_int_equal(fault.offset, offset);
}

static void every_bit_of_a_tag_is_checked(void **state)
{
    (void)state;
    struct block *const block = block_at(heap->base, 1312);
    const uint64_t tag = block->tag;
    size_t units = 0;
    for (unsigned bit = 0; bit < 64; bit++) {
        block->tag = tag ^ UINT64_C(1) << bit;
        if (block_is_sound_as(heap->secret, block, TAG_USED, 64, &units))
            assert_int_equal(block->tag, tag | TAG_AFTER_HOLE);
        if (!tag_is_used(block->tag) || tag_state(block->tag) == TAG_USED)
            assert_int_not_equal(heap_check(heap).kind, FAULT_NONE);
    }
    block->tag = tag;
    assert_true(block_is_sound_as(heap->secret, block, TAG_USED, 64, &units));
    assert_int_equal(units, 4);
}

static void an_overwritten_tag_stops_the_walk_and_its_neighbours_free(void **state)
{
    (void)state;
    memset(heap->base + 1312, 'A', 2);
    assert_fault(heap_check(heap), FAULT_TAG, 1312);
    assert_int_equal(heap_totals(heap).used_blocks, 3);
    assert_fault(heap_diagnose(heap, heap->base + 1320), FAULT_TAG, 1312);
    assert_null(heap_free(heap, block_at(heap->base, 1248)));
    assert_fault(heap->fault, FAULT_TAG, 1312);
}

static void an_overwritten_footer_is_not_followed(void **state)
{
    (void)state;
    *footer_before(heap->base + 160) = 160;
    assert_fault(heap_check(heap), FAULT_FOOTER, 64);
    assert_null(heap_free(heap, block_at(heap->base, 160)));
    assert_int_equal(heap->fault.kind, FAULT_FOOTER);
}

static void an_overwritten_link_is_blamed_on_its_own_hole(void **state)
{
    (void)state;
    hole_at(heap->base, 64)->next = (struct hole *)0x4141414141414148;
    assert_fault(heap_check(heap), FAULT_LINKS, 64);
    assert_null(heap_allocate(heap, 512, BLOCK_UNIT, POLICY_FIRST));
    assert_fault(heap->fault, FAULT_LINKS, 64);
}

static void an_overwritten_rank_link_is_not_followed(void **state)
{
    (void)state;
    hole_at(heap->base, 224)->child[0] = hole_at(heap->base, 160);
    assert_fault(heap_check(heap), FAULT_INDEX, 224);
    heap_allocate(heap, 512, BLOCK_UNIT, POLICY_BEST);
    assert_fault(heap->fault, FAULT_LINKS, 224);
}

static void the_checker_sees_each_broken_invariant(void **state)
{
    (void)state;
    block_set_after_hole(block_at(heap->base, 160), false);
    assert_fault(heap_check(heap), FAULT_FLAG, 160);
    block_set_after_hole(block_at(heap->base, 160), true);

    heap->rover = hole_at(heap->base, 0);
    assert_int_equal(heap_check(heap).kind, FAULT_ROVER);
    heap->rover = hole_at(heap->base, 64);

    heap->hole_bytes++;
    assert_int_equal(heap_check(heap).kind, FAULT_TOTALS);
    heap->hole_bytes--;

    const uint32_t maximum = heap->index.maxima.top[0];
    heap->index.maxima.top[0] = 6;
    assert_fault(heap_check(heap), FAULT_INDEX, 224);
    heap->index.maxima.top[0] = maximum;
    assert_int_equal(heap_check(heap).kind, FAULT_NONE);

    block_set_state(block_at(heap->base, 160), TAG_HOLE);
    assert_fault(heap_check(heap), FAULT_TOUCHING, 160);
}

static void bad_pointers_are_told_apart(void **state)
{
    (void)state;
    static const struct {
        size_t offset;
        enum fault_kind kind;
    } cases[] = {{4096, FAULT_FOREIGN}, {9, FAULT_MISALIGNED}, {24, FAULT_INTERIOR},
                 {72, FAULT_FREED},     {168, FAULT_FREED},    {1336, FAULT_INTERIOR}};
    heap_free(heap, block_at(heap->base, 160));
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        assert_null(heap_used_block(heap, heap->base + cases[i].offset));
        assert_int_equal(heap_diagnose(heap, heap->base + cases[i].offset).kind, cases[i].kind);
    }
    assert_int_equal(heap_diagnose(heap, heap->base + 168).size, 64);
    assert_ptr_equal(heap_used_block(heap, heap->base + 8), heap->base);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, open_fixture, close_fixture)
    const struct CMUnitTest tests[] = {
        TEST(every_bit_of_a_tag_is_checked),
        TEST(an_overwritten_tag_stops_the_walk_and_its_neighbours_free),
        TEST(an_overwritten_footer_is_not_followed),
        TEST(an_overwritten_link_is_blamed_on_its_own_hole),
        TEST(an_overwritten_rank_link_is_not_followed),
        TEST(the_checker_sees_each_broken_invariant),
        TEST(bad_pointers_are_told_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
