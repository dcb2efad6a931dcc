#include "observe/guard/pattern.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define LONGEST (PATTERN_LONG + 40)

static void test_fill_writes_exactly_its_bytes(void **state)
{
    (void)state;
    for (size_t count = STRIP_BYTES; count < LONGEST; count++) {
        uint8_t bytes[1 + LONGEST + STRIP_BYTES] = {0};
        pattern_fill(bytes + 1, count, pattern_poison);
        assert_int_equal(bytes[0], 0);
        assert_int_equal(pattern_span(bytes + 1, LONGEST, pattern_poison), count);
        assert_true(pattern_is_whole(bytes + 1, count, pattern_poison));
    }
}

static void test_a_change_to_any_byte_is_seen(void **state)
{
    (void)state;
    for (size_t count = STRIP_BYTES; count < 200; count++) {
        uint8_t bytes[2048] = {0};
        pattern_fill(bytes, count, pattern_junk);
        for (size_t at = 0; at < count; at++) {
            bytes[at] ^= 1;
            assert_false(pattern_is_whole(bytes, count, pattern_junk));
            assert_int_equal(pattern_span(bytes, count, pattern_junk), at);
            bytes[at] ^= 1;
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_fill_writes_exactly_its_bytes),
        cmocka_unit_test(test_a_change_to_any_byte_is_seen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
