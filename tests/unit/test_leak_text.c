/* The text that the leak check reads: patterns, and the list of mappings. */
#include "observe/leaks/mappings.h"
#include "observe/leaks/suppressions.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void test_patterns(void **state)
{
    (void)state;
    static const struct {
        const char *pattern;
        const char *name;
        bool matches;
    } cases[] = {
        {"b", "abc", true},       {"d", "abc", false},     {"abcd", "abc", false},
        {"^a", "abc", true},      {"^b", "abc", false},    {"c$", "abc", true},
        {"b$", "abc", false},     {"a$", "aba", true},     {"^abc$", "abc", true},
        {"^a$", "aa", false},     {"a*c", "abc", true},    {"a*c", "ac", true},
        {"c*a", "abc", false},    {"^*c", "abc", true},    {"a*$", "abc", true},
        {"ab*bc$", "abc", false}, {"^a*b$", "abab", true}, {"*", "", true},
        {"^$", "a", false},       {"a**c", "abc", true},   {"abcd$", "abc", false},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        if (suppression_matches(slice_of(cases[i].pattern), cases[i].name) != cases[i].matches)
            fail_msg("%s against %s", cases[i].pattern, cases[i].name);
    }
}

static void test_mapping_fields(void **state)
{
    (void)state;
    struct mapping mapping;
    assert_true(mapping_parse("7f00-8f00 r--s 00001000 fe:00 12    /a b (deleted)", &mapping));
    assert_int_equal(mapping.start, 0x7f00);
    assert_int_equal(mapping.end, 0x8f00);
    assert_true(mapping.readable && !mapping.writable && mapping.shared);
    assert_int_equal(mapping.kind, MAPPING_FILE);
    assert_false(mapping_parse("", &mapping));
    assert_false(mapping_parse("7f00-8f00 r", &mapping));
}

static void test_mapping_kinds(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        enum mapping_kind kind;
    } cases[] = {
        {"1-2 rw-p 0 00:00 0 ", MAPPING_ANONYMOUS},
        {"1-2 rw-p 0 00:00 0   [heap]", MAPPING_ANONYMOUS},
        {"1-2 rw-p 0 00:00 0   [anon: glibc: pthread stack: 7]", MAPPING_ANONYMOUS},
        {"1-2 rw-p 0 00:00 0   [stack]", MAPPING_FIRST_STACK},
        {"1-2 rw-s 0 00:01 9   /dev/zero (deleted)", MAPPING_FILE},
        {"1-2 rw-s 0 00:01 9   /dev/shm/queue", MAPPING_FILE},
        {"1-2 rw-s 0 00:05 9   /dev/dri/card0", MAPPING_DEVICE},
        {"1-2 r--p 0 00:00 0   [vvar]", MAPPING_DEVICE},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct mapping mapping;
        assert_true(mapping_parse(cases[i].line, &mapping));
        assert_int_equal(mapping.kind, cases[i].kind);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_patterns),
        cmocka_unit_test(test_mapping_fields),
        cmocka_unit_test(test_mapping_kinds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
