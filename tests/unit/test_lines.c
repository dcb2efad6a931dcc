#include "input/lines.h"

#include <fcntl.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmocka.h>

#define EXPECT_LINES(input, wanted) expect_lines(input, sizeof(input) - 1, wanted)

static int file_of(const char *bytes, size_t count)
{
    const int descriptor = memfd_create("lines", 0);
    assert_int_equal(pwrite(descriptor, bytes, count, 0), count);
    return descriptor;
}

/* `wanted` has a bar after each line. The input is cut in two at every place in turn. */
static void expect_lines(const char *bytes, size_t count, const char *wanted)
{
    for (size_t cut = 0; cut <= count; cut++) {
        const int descriptor = file_of(bytes + cut, count - cut);
        struct lines lines;
        char joined[256] = "";
        size_t length = 0;
        lines_start(&lines, descriptor, bytes, cut);
        for (size_t number = 1; lines_next(&lines); number++) {
            assert_int_equal(lines.number, number);
            assert_int_equal(lines.length, strlen(lines.text));
            length += (size_t)snprintf(joined + length, sizeof joined - length, "%s|", lines.text);
        }
        assert_null(lines.error);
        assert_false(lines_next(&lines));
        assert_string_equal(joined, wanted);
        lines_finish(&lines);
        close(descriptor);
    }
}

static void every_line_ending_counts_once(void **state)
{
    (void)state;
    EXPECT_LINES("", "");
    EXPECT_LINES("\n", "|");
    EXPECT_LINES("q", "q|");
    EXPECT_LINES("a\nb\r\nc\rd\r\n\r\ne", "a|b|c|d||e|");
}

static void marks_are_dropped(void **state)
{
    (void)state;
    EXPECT_LINES("\xef\xbb\xbf", "");
    EXPECT_LINES("\xef\xbb\xbfx\n\xef\xbb\xbfy\n", "x|y|");
}

static void wide_text_becomes_utf8(void **state)
{
    (void)state;
    EXPECT_LINES("\xff\xfex\0\r\0\n\0\xe9\0\x0a\x4e\x3d\xd8\0\xde", "x|é上😀|");
    EXPECT_LINES("\xfe\xff\0x\0\n\xd8\x3d\xde\0", "x|😀|");
    EXPECT_LINES("#\0\0\x4e\n\0y\0", "#一|y|");
    EXPECT_LINES("\0x\0\n\0y", "x|y|");
    EXPECT_LINES("\xff\xfe\0\0x\0\0\0\0\xf6\x01\0", "x😀|");
    EXPECT_LINES("\0\0\0x\0\0\0\n", "x|");
}

static void broken_characters_are_replaced(void **state)
{
    (void)state;
    EXPECT_LINES("\xff\xfe\x3d\xd8x\0\0\xdey", "�x��|");
    EXPECT_LINES("one\0two\xe9\n", "one\\x00two\xe9|");
}

static void a_line_may_span_many_reads(void **state)
{
    (void)state;
    const size_t length = 300000;
    char *const bytes = memset(malloc(length + 2), 'x', length + 2);
    bytes[length] = '\n';
    const int descriptor = file_of(bytes, length + 2);
    struct lines lines;
    lines_start(&lines, descriptor, NULL, 0);
    assert_true(lines_next(&lines));
    assert_int_equal(lines.length, length);
    assert_false(lines.unfinished);
    assert_true(lines_next(&lines));
    assert_true(lines.unfinished);
    lines_finish(&lines);
    close(descriptor);
    free(bytes);
}

static void a_line_comes_without_waiting_for_the_next(void **state)
{
    (void)state;
    int ends[2];
    assert_int_equal(pipe2(ends, O_NONBLOCK), 0);
    assert_int_equal(write(ends[1], "C\r", 2), 2);
    struct lines lines;
    lines_start(&lines, ends[0], NULL, 0);
    assert_true(lines_next(&lines));
    assert_string_equal(lines.text, "C");
    assert_false(lines_next(&lines));
    assert_non_null(lines.error);
    lines_finish(&lines);
    close(ends[0]);
    close(ends[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_line_ending_counts_once),
        cmocka_unit_test(marks_are_dropped),
        cmocka_unit_test(wide_text_becomes_utf8),
        cmocka_unit_test(broken_characters_are_replaced),
        cmocka_unit_test(a_line_may_span_many_reads),
        cmocka_unit_test(a_line_comes_without_waiting_for_the_next),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
