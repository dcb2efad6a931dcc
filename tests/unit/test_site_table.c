/* The numbers of sites, and the records of blocks. */
#include "arena/arena.h"
#include "observe/origins.h"
#include "observe/sites/table.h"

#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define DEPTH 4
#define STACKS 10000
#define THREADS 4

/* Each stack is the start of the next, DEPTH at a time. */
static size_t stack_number(size_t number, uint64_t frames[DEPTH])
{
    for (size_t at = 0; at < DEPTH; at++)
        frames[at] = number / DEPTH * 16 + at;
    return number % DEPTH + 1;
}

static void *number_all(void *sites)
{
    uint64_t frames[DEPTH];
    for (size_t at = 0; at < STACKS; at++)
        ((uint32_t *)sites)[at] = site_table_number(frames, stack_number(at, frames));
    return NULL;
}

static void threads_agree_on_one_number_for_each_stack(void **state)
{
    (void)state;
    assert_true(site_table_start());
    static uint32_t sites[THREADS][STACKS];
    pthread_t threads[THREADS];
    for (size_t at = 0; at < THREADS; at++)
        assert_int_equal(pthread_create(&threads[at], NULL, number_all, sites[at]), 0);
    for (size_t at = 0; at < THREADS; at++)
        pthread_join(threads[at], NULL);
    for (size_t at = 1; at < THREADS; at++)
        assert_memory_equal(sites[at], sites[0], sizeof sites[0]);

    const uint64_t *stored;
    for (size_t at = 0; at < STACKS; at++) {
        uint64_t frames[DEPTH];
        const size_t count = stack_number(at, frames);
        assert_int_equal(site_table_frames(sites[0][at], &stored), count);
        assert_memory_equal(stored, frames, count * sizeof *frames);
    }
    assert_int_equal(site_table_frames(NO_SITE, &stored), 0);
    assert_int_equal(site_table_frames(site_table_end(), &stored), 0);
}

/* Records never touch the arena, so it need not be mapped. */
static const void *payload_at(size_t offset)
{
    arena.base = (char *)((uintptr_t)1 << 44 | TAG_BYTES);
    arena.size = BLOCK_MAX;
    return (const void *)((uintptr_t)arena.base + offset + TAG_BYTES);
}

static void adjoining_blocks_keep_their_own_sizes(void **state)
{
    (void)state;
    static const size_t sizes[] = {0, 1, 24, 25, 254, 255, 0, 256, 1 << 30, (size_t)1 << 40, 7};
    const uint32_t last_site = (UINT32_C(1) << ORIGIN_SITE_BITS) - 1;
    enum {
        COUNT = sizeof sizes / sizeof *sizes
    };
    const void *payloads[COUNT];
    for (size_t at = 0, offset = 0; at < COUNT; offset += block_size_for(sizes[at++])) {
        payloads[at] = payload_at(offset);
        assert_true(origin_set(payloads[at], (struct block_origin){last_site - at, sizes[at]}));
    }
    for (size_t at = 0; at < COUNT; at++) {
        const struct origin_record record = origin_take(payloads[at]);
        assert_true(record.present && !record.watched);
        assert_int_equal(record.origin.site, last_site - at);
        assert_int_equal(record.origin.requested, sizes[at]);
    }
    for (size_t offset = 0; offset < 4096; offset += BLOCK_UNIT)
        assert_false(origin_get(payload_at(offset)).present);
}

static void only_a_block_can_be_watched(void **state)
{
    (void)state;
    const void *const payload = payload_at(0);
    origin_watch("outside the arena");
    assert_false(origin_take("outside the arena").present);
    origin_watch(payload);
    assert_false(origin_get(payload).watched);
    assert_true(origin_set(payload, (struct block_origin){1, 10}));
    origin_watch(payload);
    assert_true(origin_take(payload).watched);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_agree_on_one_number_for_each_stack),
        cmocka_unit_test(adjoining_blocks_keep_their_own_sizes),
        cmocka_unit_test(only_a_block_can_be_watched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
