/* Search steps grow with the logarithm of the holes. */
#include "heap_fixture.h"

#include <valgrind/valgrind.h>

#define FEW 1000
#define REQUESTS 2000

/* Holes of eight sizes from `least` bytes, with one in 500 larger still, which half the requests
 * need: a walk along the list would pass hundreds for each, and best and worst fit all of them. */
static uint64_t steps_per_request(enum policy policy, size_t holes, size_t least)
{
    const size_t rare = least + 16 * BLOCK_UNIT;
    const size_t room = holes * (rare + BLOCK_MIN);
    struct heap_fixture fixture;
    struct heap *const heap = &fixture.heap;
    heap_fixture_open(&fixture, policy, room, room);

    uint64_t random = holes;
    struct block *rest = heap_allocate(heap, room, BLOCK_UNIT, policy);
    for (size_t i = 0; i < holes; i++) {
        const size_t size = i % 500 == 499 ? rare : least + heap_fixture_random(&random) % 8 * 16;
        struct block *const hole = rest;
        rest = heap_split(heap, heap_split(heap, hole, size), BLOCK_MIN);
        heap_free(heap, hole);
    }
    assert_int_equal(heap->holes, holes);

    const uint64_t before = heap->index.steps;
    for (size_t i = 0; i < REQUESTS; i++) {
        const size_t size = i % 2 ? rare : least + heap_fixture_random(&random) % 8 * 16;
        struct block *const block = heap_allocate(heap, size, BLOCK_UNIT, policy);
        assert_non_null(block);
        heap_free(heap, block);
        assert_null(heap_allocate(heap, rare + BLOCK_UNIT, BLOCK_UNIT, policy));
    }
    const uint64_t steps = (heap->index.steps - before) / REQUESTS;
    heap_fixture_close(&fixture);
    return steps;
}

static void assert_logarithmic(enum policy policy, size_t least)
{
    const size_t many = RUNNING_ON_VALGRIND ? 30000 : 1000000;
    const uint64_t among_few = steps_per_request(policy, FEW, least);
    /* log(1,000,000) is twice log(1,000). A treap's depth varies with the addresses. */
    assert_in_range(among_few, 1, 40);
    assert_in_range(steps_per_request(policy, many, least), 1, 2 * among_few + 16);
}

static void among_small_holes(void **state)
{
    (void)state;
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++)
        assert_logarithmic(policy, BLOCK_MIN);
}

static void among_holes_that_best_fit_ranks(void **state)
{
    (void)state;
    assert_logarithmic(POLICY_BEST, RANKED_MIN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(among_small_holes),
        cmocka_unit_test(among_holes_that_best_fit_ranks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
