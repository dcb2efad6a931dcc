/* Parsing option values, formatting without malloc, and the size classes. */
#include "cache/classes.h"
#include "options/options.h"
#include "os/parse.h"
#include "os/text.h"

#include <setjmp.h>
#include <signal.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static void sizes_take_units(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        size_t bytes;
    } good[] = {{"0", 0},          {" 4096\r\n", 4096}, {"64k", 65536},          {"64 KB", 65536},
                {"2MiB", 2 << 20}, {"1.5G", 3 << 29},   {"1T", (size_t)1 << 40}, {"7B", 7}};
    static const char *const bad[] = {"",          "-1",   "K",   "1.5",
                                      "1.K",       "1,5G", "1X",  "1KBs",
                                      "16777216T", "0x10", "1 2", "18446744073709551616"};
    size_t bytes = 0;
    for (size_t i = 0; i < COUNT(good); i++) {
        assert_true(parse_size(good[i].text, &bytes));
        assert_int_equal(bytes, good[i].bytes);
    }
    for (size_t i = 0; i < COUNT(bad); i++)
        assert_false(parse_size(bad[i], &bytes));
    assert_int_equal(bytes, 7);
}

static void policies_have_several_spellings(void **state)
{
    (void)state;
    static const char *const good[] = {"best", " BEST ", "best-fit", "Best_Fit", "bestfit"};
    for (size_t i = 0; i < COUNT(good); i++) {
        enum policy policy = POLICY_NEXT;
        assert_true(parse_policy(good[i], &policy));
        assert_int_equal(policy, POLICY_BEST);
    }
    enum policy policy = POLICY_NEXT;
    assert_false(parse_policy("bes", &policy));
    assert_false(parse_policy("best-", &policy));
}

static void moments_are_a_list(void **state)
{
    (void)state;
    const struct option_entry *entry = option_table;
    while (entry->type != OPTION_MOMENTS)
        entry++;
    char buffer[128];
    struct text problem = text_over(buffer, sizeof buffer);
    struct options values = {0};
    assert_false(option_set(entry, "peak,KILL", &values, &problem));
    assert_false(values.dump_on.peak);
    assert_non_null(strstr(buffer, "peak, oom"));
    assert_true(option_set(entry, " Peak, sigusr2 ", &values, &problem));
    assert_true(values.dump_on.peak && !values.dump_on.oom);
    assert_int_equal(values.dump_on.signals, 1 << (SIGUSR2 - 1));
}

static void text_is_formatted_and_cut(void **state)
{
    (void)state;
    char buffer[48];
    struct text text = text_over(buffer, sizeof buffer);
    text_format(&text, "%d %zu %04x %.*s %p 5%%", -3, SIZE_MAX, 255U, 2, "abc", (void *)16);
    assert_string_equal(buffer, "-3 18446744073709551615 00ff ab 0x10 5%");
    assert_false(text.truncated);
    text_format(&text, "%20s", "x");
    assert_true(text.truncated);
    assert_int_equal(strlen(buffer), sizeof buffer - 1);

    assert_string_equal(size_text(1023).text, "1023 B");
    assert_string_equal(size_text(1536).text, "1.5 KiB");
    assert_string_equal(size_text((1 << 20) - 1).text, "1.0 MiB");
    assert_string_equal(size_text(SIZE_MAX).text, "16.0 EiB");
}

static void classes_bracket_every_size(void **state)
{
    (void)state;
    for (size_t size = SMALL_MAX + BLOCK_UNIT; size < CACHED_BOUND;
         size += align_up(size / 512, BLOCK_UNIT)) {
        const size_t large = large_class(size);
        assert_in_range(large_class_size(large), size, size + size / STEPS);
        assert_int_equal(large_class(large_class_size(large)), large);
        assert_true(large == 0 || large_class_size(large - 1) < size);
    }
    assert_int_equal(class_number(FAMILY_ALIGNED, CACHED_BOUND - BLOCK_UNIT), CLASS_COUNT - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_take_units),
        cmocka_unit_test(policies_have_several_spellings),
        cmocka_unit_test(moments_are_a_list),
        cmocka_unit_test(text_is_formatted_and_cut),
        cmocka_unit_test(classes_bracket_every_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
