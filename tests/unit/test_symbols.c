/* Reading addr2line and ELF files, choosing headlines, and running a child unnoticed. */
#include "os/child.h"
#include "symbols/addr2line.h"
#include "symbols/elf_file.h"
#include "symbols/function_name.h"
#include "symbols/stack_names.h"

#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include <cmocka.h>

static void expect_text(const struct place *place, const char *wanted)
{
    char buffer[200];
    struct text text = text_over(buffer, sizeof buffer);
    place_describe(place, &text);
    assert_string_equal(buffer, wanted);
}

static void addr2line_output_is_read(void **state)
{
    (void)state;
    char output[] = "0x0000000000000010\ninner\n/a:b/x.h:3\nouter(int)\nx.c:40 (discriminator 2)\n"
                    "0x0000000000000020\nfar_neighbour\n??:?\n"
                    "0x0000000000000030\nf(int)\ncrt.c:?\n"
                    "0x0000000000000040\ncut";
    struct place places[] = {{.offset = 0x11},
                             {.offset = 0x21, .module = "/lib/m.so"},
                             {.offset = 0x31, .module = "/lib/m.so", .function = "_Z1fi"},
                             {.offset = 0x41}};
    struct scratch scratch = {0};
    addr2line_read(&scratch, output, (struct place *[]){places, places + 1, places + 2, places + 3},
                   4);
    expect_text(&places[0], "inner (/a:b/x.h:3)");
    expect_text(places[0].inlined_into, "outer(int) (x.c:40)");
    assert_null(places[0].inlined_into->inlined_into);
    expect_text(&places[1], "m.so+0x21");
    expect_text(&places[2], "f(int) (m.so+0x31)");
    expect_text(&places[3], "0x41");
    scratch_release(&scratch);
}

static size_t headline_under(struct place inner)
{
    inner.inlined_into = &(struct place){.function = "main"};
    struct stack_names names = {0};
    stack_names_add(&names, &inner);
    return stack_names_headline(&names);
}

static void headlines_pass_over_wrappers(void **state)
{
    (void)state;
    static const char *const wrappers[] = {
        "xmalloc",
        "xrealloc.part.0",
        "g_malloc0_n",
        "PyMem_RawCalloc",
        "sqlite3_realloc64",
        "xstrdup",
        "operator new[](unsigned long)",
        "_Znwm",
        "zmalloc_usable",
        "ztrymalloc_usable_internal",
        "sqlite3DbMallocRawNN",
        "luaM_realloc_",
        "av_mallocz",
        "(anonymous namespace)::malloc_or_die(unsigned long)",
        "hashbrown::raw::RawTable<T,A>::reserve_rehash",
        "<hashbrown::map::HashMap<K,V> as core::clone::Clone>::clone",
        "<T as alloc::string::ToString>::to_string",
        "core::iter::traits::iterator::Iterator::collect",
        "void std::vector<int, std::allocator<int> >::_M_realloc_insert<int>(int&&)",
    };
    static const char *const others[] = {
        "parse",
        "test_xmalloc",
        "malloc_report",
        "node_alloc",
        "core::Engine::start()",
        "<shop::Item as core::clone::Clone>::clone",
        "std::string shop::name<int>(std::string)",
        "Grid::operator<(Grid const&)",
        "",
    };
    for (size_t at = 0; at < sizeof wrappers / sizeof *wrappers; at++)
        assert_int_equal(headline_under((struct place){.function = wrappers[at]}), 1);
    for (size_t at = 0; at < sizeof others / sizeof *others; at++)
        assert_int_equal(headline_under((struct place){.function = others[at]}), 0);
    assert_int_equal(headline_under((struct place){.module = "/lib/libc.so.6"}), 1);
    assert_int_equal(headline_under((struct place){.module = "/lib/libcurl.so.4"}), 0);
}

static void without_own_code_the_outermost_helper_is_the_headline(void **state)
{
    (void)state;
    const struct place places[] = {{.function = "operator new(unsigned long)"},
                                   {.function = "std::allocator<int>::allocate()"},
                                   {.function = "std::vector<int>::resize()"},
                                   {.function = "_start"}};
    const struct stack_names names = {4, {places, places + 1, places + 2, places + 3}};
    assert_int_equal(stack_names_headline(&names), 2);
}

static void template_arguments_go_before_names(void **state)
{
    (void)state;
    static const char name[] = "std::pair<int, int> shop::Index<std::map<std::string, std::vector<"
                               "long> > >::operator<< <char>[abi:cxx11](char const*, int) const";
    static const struct {
        size_t width;
        const char *wanted;
    } cases[] = {
        {200, name},
        {80, "shop::Index<std::map<...> >::operator<< <char>(char const*, int) const"},
        {60, "shop::Index<...>::operator<< <...>(char const*, int) const"},
        {10, "shop::Index<...>::operator<< <...>(...) const"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        char buffer[200];
        struct text text = text_over(buffer, sizeof buffer);
        function_name_shorten(name, cases[at].width, &text);
        assert_string_equal(buffer, cases[at].wanted);
    }
}

static void names_are_the_same_from_every_symbolizer(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"copy.constprop.0", "copy"},
        {"f(int, ...) (.cold)", "f(int, ...)"},
        {"f(int) [clone .isra.0]", "f(int)"},
        {"glob@@GLIBC_2.27", "glob"},
        {"_$LT$a..B$u20$as$u20$c..D$GT$::f::_$u7b$$u7b$closure$u7d$$u7d$::h0123456789abcdef "
         "(.llvm.7)",
         "<a::B as c::D>::f::{{closure}}"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        char *const name = strdup(cases[at][0]);
        function_name_tidy(name);
        assert_string_equal(name, cases[at][1]);
        free(name);
    }
}

static void count_name_bytes(const struct elf_function *function, void *total)
{
    *(size_t *)total += strlen(function->name);
}

static void damaged_elf_files_are_read_within_bounds(void **state)
{
    (void)state;
    struct elf_file file;
    assert_false(elf_open(&file, "/dev/null"));
    assert_true(elf_open(&file, "/bin/true"));
    assert_true(elf_build_id(&file).size > 0);
    uint8_t *const copy = malloc(file.size);
    unsigned seed = 1;
    size_t name_bytes = 0;
    for (int round = 0; round < 300; round++) {
        memcpy(copy, file.bytes, file.size);
        /* The headers, notes and symbols lie near the start, and the section table at the end. */
        for (int change = 0; change < 100; change++) {
            const size_t at = (size_t)rand_r(&seed) % 2048;
            copy[change % 2 ? at : file.size - 1 - at] = (uint8_t)rand_r(&seed);
        }
        const struct elf_file damaged = {copy, file.size};
        assert_in_range(elf_build_id(&damaged).size, 0, BUILD_ID_MOST);
        assert_in_range(elf_find_section(&damaged, ".text").size, 0, file.size);
        elf_each_function(&damaged, count_name_bytes, &name_bytes);
    }
    free(copy);
    elf_close(&file);
}

static volatile sig_atomic_t child_signals;

static void count_signal(int signal)
{
    child_signals += signal == SIGCHLD;
}

static void a_child_goes_unnoticed(void **state)
{
    (void)state;
    struct scratch scratch = {0};
    setenv("FITALLOC_STATS", "on", 1);
    char *const arguments[] = {child_find_program(&scratch, "env"), NULL};
    assert_non_null(arguments[0]);
    assert_null(child_find_program(&scratch, "no such program"));
    void (*const handlers[])(int) = {count_signal, SIG_IGN, SIG_DFL};
    for (size_t at = 0; at < sizeof handlers / sizeof *handlers; at++) {
        signal(SIGCHLD, handlers[at]);
        const char *const output = child_output(&scratch, arguments, 60);
        assert_non_null(output);
        assert_non_null(strstr(output, "PATH="));
        assert_null(strstr(output, "FITALLOC_STATS"));
        assert_int_equal(waitpid(-1, NULL, WNOHANG | __WALL), -1);
        assert_int_equal(errno, ECHILD);
    }
    assert_int_equal(child_signals, 0);
    scratch_release(&scratch);
}

static void a_child_that_fails_or_hangs_gives_nothing(void **state)
{
    (void)state;
    struct scratch scratch = {0};
    assert_null(child_output(&scratch, (char *[]){"/bin/false", NULL}, 60));
    assert_null(child_output(&scratch, (char *[]){"/bin/sleep", "600", NULL}, 1));
    scratch_release(&scratch);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addr2line_output_is_read),
        cmocka_unit_test(headlines_pass_over_wrappers),
        cmocka_unit_test(without_own_code_the_outermost_helper_is_the_headline),
        cmocka_unit_test(template_arguments_go_before_names),
        cmocka_unit_test(names_are_the_same_from_every_symbolizer),
        cmocka_unit_test(damaged_elf_files_are_read_within_bounds),
        cmocka_unit_test(a_child_goes_unnoticed),
        cmocka_unit_test(a_child_that_fails_or_hangs_gives_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
