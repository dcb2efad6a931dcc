/* The command's shared helpers. */
#include "support/escape.h"
#include "support/figures.h"
#include "support/output_file.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static void assert_escaped(void (*escape)(FILE *, const char *), const char *text,
                           const char *wanted)
{
    char buffer[256] = "";
    FILE *const out = fmemopen(buffer, sizeof buffer, "w");
    escape(out, text);
    fclose(out);
    assert_string_equal(buffer, wanted);
}

static void cut_to_five(FILE *out, const char *text)
{
    assert_true(escape_terminal_cut(out, text, 5) <= 5);
}

static void test_terminal_text(void **state)
{
    (void)state;
    assert_escaped(escape_terminal, "é堆😀 <a>", "é堆😀 <a>");
    assert_escaped(escape_terminal, "\033[2J\n\177\302\233", "\\x1b[2J\\n\\x7f\\u009b");
    assert_escaped(escape_terminal, "\342\201\246\342\201\251", "\\u2066\\u2069");
    /* Overlong, a surrogate, past U+10FFFF, and cut short. */
    assert_escaped(escape_terminal, "\300\257", "\\xc0\\xaf");
    assert_escaped(escape_terminal, "\355\240\200", "\\xed\\xa0\\x80");
    assert_escaped(escape_terminal, "\364\220\200\200", "\\xf4\\x90\\x80\\x80");
    assert_escaped(escape_terminal, "a\345\240", "a\\xe5\\xa0");
    assert_escaped(cut_to_five, "ééééé", "ééééé");
    assert_escaped(cut_to_five, "éééééé", "éé...");
    assert_escaped(cut_to_five, "a\033b", "a...");
}

static void test_json_and_html_text(void **state)
{
    (void)state;
    assert_escaped(escape_json, "\"\\é\n\377", "\"\\\"\\\\é\\u000a\\ufffd\"");
    assert_escaped(escape_json, "</script>\342\200\250", "\"\\u003c/script\\u003e\\u2028\"");
    assert_escaped(escape_html, "<a b='\"'>&\001", "&#60;a b=&#39;&#34;&#39;&#62;&#38;\\x01");
}

static void test_figures(void **state)
{
    (void)state;
    assert_string_equal(count_text(999).text, "999");
    assert_string_equal(count_text(UINT64_MAX).text, "18,446,744,073,709,551,615");
    assert_string_equal(counted(1, "hole").text, "1 hole");
    assert_string_equal(counted(1000, "hole").text, "1,000 holes");
    assert_string_equal(percent_text(1, 8).text, "12.5%");
    assert_string_equal(percent_text(0, 0).text, "0.0%");
}

static off_t size_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : -1;
}

static void test_an_output_appears_whole_or_not_at_all(void **state)
{
    (void)state;
    char folder[] = "/tmp/fitalloc-test-XXXXXX";
    assert_int_equal(chdir(mkdtemp(folder)), 0);
    struct output_file file;
    assert_true(output_open(&file, "result", NULL));
    fputs("whole", file.stream);
    fflush(file.stream);
    assert_int_equal(size_of("result"), -1);
    assert_true(output_commit(&file));

    assert_true(output_open(&file, "result", NULL));
    fputs("half", file.stream);
    output_discard(&file);
    assert_false(output_open(&file, "result", "./result"));
    assert_false(output_open(&file, "missing/result", NULL));
    assert_int_equal(size_of("result"), 5);

    /* A folder with a temporary file left in it could not be removed. */
    assert_int_equal(unlink("result"), 0);
    assert_int_equal(chdir("/"), 0);
    assert_int_equal(rmdir(folder), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_terminal_text),
        cmocka_unit_test(test_json_and_html_text),
        cmocka_unit_test(test_figures),
        cmocka_unit_test(test_an_output_appears_whole_or_not_at_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
