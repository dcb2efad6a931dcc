/* A program written for LeakSanitizer. */
#include "cases.h"

#include <pthread.h>
#include <stdint.h>
#include <unistd.h>

/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#define WEAK __attribute__((weak))

WEAK void __lsan_ignore_object(const void *address);
WEAK void __lsan_disable(void);
WEAK void __lsan_enable(void);
WEAK void __lsan_do_leak_check(void);
WEAK int __lsan_do_recoverable_leak_check(void);
const char *__lsan_default_suppressions(void);
int __lsan_is_turned_off(void);

static void *volatile sink;
static int turned_off;

const char *__lsan_default_suppressions(void)
{
    return "# on purpose\nleak:^lose_on_purpose$\n";
}

int __lsan_is_turned_off(void)
{
    return turned_off;
}

static NOINLINE void lose(size_t size)
{
    sink = malloc(size);
    sink = NULL;
}

static NOINLINE void lose_on_purpose(void)
{
    sink = malloc(7);
    sink = NULL;
}

static void suppressed_and_not(void)
{
    lose_on_purpose();
    lose(100);
}

static void turn_off(void)
{
    lose(100);
    turned_off = 1;
}

static NOINLINE void ignore_a_list(void)
{
    char **const holder = malloc(5000);
    holder[0] = malloc(7);
    __lsan_ignore_object((char *)holder + case_number);
}

static void ignore(void)
{
    ignore_a_list();
    __lsan_ignore_object(NULL);
    __lsan_ignore_object((const void *)&sink);
    /* The next owner of the address is not ignored. */
    sink = malloc(100);
    __lsan_ignore_object(sink);
    free(sink);
    lose(100);
}

static void *lose_in_thread(void *argument)
{
    lose(60);
    return argument;
}

static void disable(void)
{
    pthread_t thread;
    __lsan_disable();
    __lsan_disable();
    lose(1);
    __lsan_enable();
    lose(2);
    REQUIRE(pthread_create(&thread, NULL, lose_in_thread, NULL) == 0);
    pthread_join(thread, NULL);
    __lsan_enable();
    lose(40);
}

static void check_twice(void)
{
    void *volatile held = malloc(7);
    REQUIRE(__lsan_do_recoverable_leak_check() == 0);
    lose(100);
    REQUIRE(__lsan_do_recoverable_leak_check() == 1);
    puts("went on");
    free(held);
}

static void check_early(void)
{
    __lsan_do_leak_check();
    lose(100);
}

static NOINLINE void descend(size_t depth)
{
    if (depth > 0)
        descend(depth - 1);
    else
        lose(100);
    sink = NULL;
}

static NOINLINE void lose_deep_down(void)
{
    descend(case_number);
    sink = NULL;
}

static void lose_by_each_call(void)
{
    lose(1);
    sink = calloc(1, 300000);
    sink = realloc(malloc(1), 20);
    sink = aligned_alloc(64, 4096);
    sink = NULL;
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */

static const struct test_case cases[] = {
    CASE(suppressed_and_not), CASE(turn_off),    CASE(ignore),         CASE(disable),
    CASE(check_twice),        CASE(check_early), CASE(lose_deep_down), CASE(lose_by_each_call),
};

int main(int argc, char **argv)
{
    return RUN_CASE(cases, argc, argv);
}
