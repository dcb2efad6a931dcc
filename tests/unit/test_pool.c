#include "region_support.h"

#define COUNT 10
#define SIZE 24

static char storage[FITALLOC_POOL_BYTES(COUNT, SIZE)];

static fitalloc_pool pool_in_storage(void)
{
    fitalloc_pool pool;
    memset(storage, 0xff, sizeof storage);
    assert_int_equal(fitalloc_pool_create(&pool, storage, sizeof storage, SIZE), FITALLOC_OK);
    return pool;
}

/* The buffer ends where its allocation does, so that the memory checkers see an overrun. */
static void expect_exact_fit(size_t count, size_t size, size_t skew)
{
    const size_t bytes = fitalloc_pool_bytes(count, size);
    char *const buffer = malloc(skew + bytes);
    fitalloc_pool pool;
    fitalloc_pool_create(&pool, buffer + skew, bytes - 1, size);
    assert_int_equal(fitalloc_pool_capacity(&pool), count - 1);
    assert_int_equal(fitalloc_pool_create(&pool, buffer + skew, bytes, size), FITALLOC_OK);
    for (size_t i = 0; i < count; i++) {
        char *const block = fitalloc_pool_allocate(&pool);
        assert_true(block >= buffer + skew && (uintptr_t)block % (size % 16 == 0 ? 16 : 8) == 0);
        memset(block, (int)i, size);
    }
    assert_null(fitalloc_pool_allocate(&pool));
    int number = 0;
    for (fitalloc_block block = {0}; fitalloc_pool_walk(&pool, &block); number++) {
        expect_filled(block.pointer, size, number);
        assert_int_equal(fitalloc_pool_free(&pool, block.pointer), FITALLOC_OK);
    }
    assert_int_equal(fitalloc_pool_available(&pool), count);
    free(buffer);
}

static void the_bytes_for_n_blocks_hold_exactly_n(void **state)
{
    (void)state;
    for (size_t count = 1; count < 70; count++)
        for (size_t size = 1; size < 50; size += 5)
            expect_exact_fit(count, size, count * size % 16);
}

static void bad_sizes_are_refused(void **state)
{
    (void)state;
    assert_int_equal(fitalloc_pool_bytes(0, 8), 0);
    assert_int_equal(fitalloc_pool_bytes(8, 0), 0);
    assert_int_equal(fitalloc_pool_bytes(1, SIZE_MAX), 0);
    assert_int_equal(fitalloc_pool_bytes(SIZE_MAX / 8, 1), 0);
    fitalloc_pool pool;
    assert_int_equal(fitalloc_pool_create(&pool, NULL, 100, 8), FITALLOC_INVALID);
    assert_int_equal(fitalloc_pool_create(&pool, storage, sizeof storage, 0), FITALLOC_INVALID);
    assert_int_equal(fitalloc_pool_create(&pool, storage, 100, SIZE_MAX), FITALLOC_NO_ROOM);
    assert_null(fitalloc_pool_allocate(&pool));
    assert_int_equal(fitalloc_pool_free(&pool, storage), FITALLOC_FOREIGN);
}

static void freed_blocks_are_reused_last_first(void **state)
{
    (void)state;
    fitalloc_pool pool = pool_in_storage();
    char *blocks[3];
    for (size_t i = 0; i < 3; i++)
        blocks[i] = fitalloc_pool_allocate(&pool);
    fitalloc_pool_free(&pool, blocks[0]);
    fitalloc_pool_free(&pool, blocks[2]);
    size_t number = 0;
    for (fitalloc_block block = {0}; fitalloc_pool_walk(&pool, &block); number++)
        assert_true(block.used == (number == 1) && block.size == SIZE);
    assert_int_equal(number, COUNT);
    assert_ptr_equal(fitalloc_pool_allocate(&pool), blocks[2]);
    assert_ptr_equal(fitalloc_pool_allocate(&pool), blocks[0]);
    assert_ptr_equal(fitalloc_pool_allocate(&pool), blocks[2] + SIZE);
}

static void bad_frees_change_nothing(void **state)
{
    (void)state;
    fitalloc_pool pool = pool_in_storage();
    char *const block = fitalloc_pool_allocate(&pool);
    assert_int_equal(fitalloc_pool_free(&pool, block), FITALLOC_OK);
    const fitalloc_pool before = pool;
    assert_int_equal(fitalloc_pool_free(&pool, NULL), FITALLOC_OK);
    assert_int_equal(fitalloc_pool_free(&pool, block), FITALLOC_DOUBLE_FREE);
    assert_int_equal(fitalloc_pool_free(&pool, block + 9 * SIZE), FITALLOC_DOUBLE_FREE);
    assert_int_equal(fitalloc_pool_free(&pool, block + 8), FITALLOC_FOREIGN);
    assert_int_equal(fitalloc_pool_free(&pool, block + COUNT * SIZE), FITALLOC_FOREIGN);
    assert_int_equal(fitalloc_pool_free(&pool, &pool), FITALLOC_FOREIGN);
    assert_memory_equal(&before, &pool, sizeof pool);
}

static void a_broken_link_never_hands_out_a_used_block(void **state)
{
    (void)state;
    static const size_t links[] = {0, 2, COUNT, SIZE_MAX - 1};
    for (size_t i = 0; i < sizeof links / sizeof *links; i++) {
        fitalloc_pool pool = pool_in_storage();
        char *const kept = fitalloc_pool_allocate(&pool);
        char *const second = fitalloc_pool_allocate(&pool);
        char *const third = fitalloc_pool_allocate(&pool);
        fitalloc_pool_free(&pool, second);
        fitalloc_pool_free(&pool, third);
        memcpy(third, &links[i], sizeof links[i]);
        assert_ptr_equal(fitalloc_pool_allocate(&pool), third);
        assert_null(fitalloc_pool_allocate(&pool));
        assert_int_equal(fitalloc_pool_free(&pool, kept), FITALLOC_OK);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bytes_for_n_blocks_hold_exactly_n),
        cmocka_unit_test(bad_sizes_are_refused),
        cmocka_unit_test(freed_blocks_are_reused_last_first),
        cmocka_unit_test(bad_frees_change_nothing),
        cmocka_unit_test(a_broken_link_never_hands_out_a_used_block),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
