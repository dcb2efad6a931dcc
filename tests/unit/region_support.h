/* What the tests of regions share. */
#ifndef FITALLOC_TESTS_REGION_SUPPORT_H
#define FITALLOC_TESTS_REGION_SUPPORT_H

#include "fitalloc.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define FIXTURE_BYTES ((size_t)16384)
#define FIXTURE_ALIGNMENT ((size_t)4096)

struct fixture {
    fitalloc_region region;
    char *buffer;
};

static inline int fixture_open(void **state)
{
    struct fixture *const fixture = malloc(sizeof *fixture);
    fixture->buffer = memset(aligned_alloc(FIXTURE_ALIGNMENT, FIXTURE_BYTES), 0, FIXTURE_BYTES);
    *state = fixture;
    return 0;
}

static inline int fixture_close(void **state)
{
    struct fixture *const fixture = *state;
    free(fixture->buffer);
    free(fixture);
    return 0;
}

#define REGION_TEST(test) cmocka_unit_test_setup_teardown(test, fixture_open, fixture_close)

static inline fitalloc_region *region_in(void **state, size_t size, fitalloc_policy policy)
{
    struct fixture *const fixture = *state;
    assert_int_equal(fitalloc_region_create(&fixture->region, fixture->buffer, size, policy),
                     FITALLOC_OK);
    return &fixture->region;
}

static inline char *allocate_filled(fitalloc_region *region, size_t size, int fill)
{
    void *const block = fitalloc_region_allocate(region, size);
    assert_non_null(block);
    return memset(block, fill, size);
}

static inline void expect_filled(const void *block, size_t size, int fill)
{
    const unsigned char *const bytes = block;
    assert_true(size == 0 || (bytes[0] == fill && memcmp(bytes, bytes + 1, size - 1) == 0));
}

static inline void expect_freed(fitalloc_region *region, void *block)
{
    assert_int_equal(fitalloc_region_free(region, block), FITALLOC_OK);
}

/* The statistics of a region that passes its check. */
static inline fitalloc_stats sound_stats(const fitalloc_region *region)
{
    fitalloc_stats stats;
    assert_int_equal(fitalloc_region_check(region, NULL), FITALLOC_OK);
    assert_int_equal(fitalloc_region_stats(region, &stats), FITALLOC_OK);
    return stats;
}

#endif
