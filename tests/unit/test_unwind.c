/* The unwinder, against libgcc's. */
#include "../programs/sites/frames.h"
#include "observe/unwind/loader.h"
#include "observe/unwind/rule_cache.h"
#include "observe/unwind/unwind.h"

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <unwind.h>

#include <cmocka.h>

#define MOST 64

struct walk_result {
    uint64_t frames[MOST];
    size_t count;
};

static struct walk_result ours;
static struct walk_result libgccs;

static _Unwind_Reason_Code take_frame(struct _Unwind_Context *context, void *unused)
{
    (void)unused;
    int interrupted = 0;
    const uintptr_t address = _Unwind_GetIPInfo(context, &interrupted);
    if (address != 0)
        libgccs.frames[libgccs.count++] = address + (interrupted != 0);
    return libgccs.count < MOST - 1 ? _URC_NO_REASON : _URC_END_OF_STACK;
}

FRAME void walk_both_ways(void)
{
    ours.count = unwind_stack(&(struct unwinding){.frames = ours.frames, .most = MOST});
    libgccs.count = 0;
    _Unwind_Backtrace(take_frame, NULL);
    KEEP(0);
}

/* Returns how often it needed libgcc. */
static uint64_t expect_agreement(void (*through)(void))
{
    leaf = walk_both_ways;
    const uint64_t before = unwind_counts().libgcc_walks;
    through();
    /* Ours starts with unwind_stack(), and the two calls in walk_both_ways() differ. */
    assert_in_range(libgccs.count, 3, MOST);
    assert_int_equal(ours.count, libgccs.count + 1);
    for (size_t at = 1; at < libgccs.count; at++)
        assert_int_equal(frame_address(ours.frames[at + 1]), libgccs.frames[at]);
    return unwind_counts().libgcc_walks - before;
}

static void through_deep(void)
{
    through_recursion(2 * MOST);
}

static void common_frames_need_no_libgcc(void **state)
{
    (void)state;
    assert_int_equal(expect_agreement(through_plain), 0);
    assert_int_equal(expect_agreement(through_alloca), 0);
    assert_int_equal(expect_agreement(through_libc), 0);
    assert_int_equal(expect_agreement(through_thread), 0);
    assert_int_equal(expect_agreement(through_deep), 0);
    assert_int_equal(expect_agreement(through_jit), 0);
}

static void odd_frames_go_to_libgcc(void **state)
{
    (void)state;
    assert_int_equal(expect_agreement(through_signal), 1);
    expect_agreement(through_realigned);
    expect_agreement(through_huge_frame);
}

static void a_rule_is_read_once(void **state)
{
    (void)state;
    leaf = walk_both_ways;
    uint64_t read[4];
    for (volatile size_t round = 0; round < 4; round++) {
        through_recursion(5);
        read[round] = unwind_counts().rules_read;
    }
    assert_true(read[0] > 0);
    assert_int_equal(read[3], read[1]);
}

static void hidden_frames_and_errno_are_left_alone(void **state)
{
    (void)state;
    uint64_t frames[MOST];
    errno = EDOM;
    assert_int_equal(unwind_stack(&(struct unwinding){frames, MOST, 0, SIZE_MAX}), 0);
    assert_int_equal(errno, EDOM);
}

static void older_glibc_finds_the_same_modules(void **state)
{
    (void)state;
    const uintptr_t addresses[] = {(uintptr_t)through_plain,
                                   (uintptr_t)__builtin_return_address(0)};
    struct loaded found;
    struct loaded searched;
    for (size_t at = 0; at < sizeof addresses / sizeof *addresses; at++) {
        assert_true(loader_find(addresses[at], &found));
        assert_true(loader_search(addresses[at], &searched));
        assert_memory_equal(&found, &searched, sizeof found);
    }
    assert_false(loader_find((uintptr_t)&found, &found));
    assert_false(loader_search((uintptr_t)&found, &found));
}

static void the_cache_grows_and_forgets(void **state)
{
    (void)state;
    enum {
        FIRST = 0x1000,
        END = FIRST + 20000,
        GONE = FIRST + 100
    };
    for (int pass = 0; pass < 3; pass++)
        for (uintptr_t address = FIRST; address < END; address++)
            rule_cache_add(address, (union rule){.word = address});
    rule_cache_forget(FIRST, GONE);
    for (uintptr_t address = FIRST; address < END; address++)
        assert_int_equal(rule_cache_find(rule_cache_table(), address).word,
                         address <= GONE ? 0 : address);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(common_frames_need_no_libgcc),
        cmocka_unit_test(odd_frames_go_to_libgcc),
        cmocka_unit_test(a_rule_is_read_once),
        cmocka_unit_test(hidden_frames_and_errno_are_left_alone),
        cmocka_unit_test(older_glibc_finds_the_same_modules),
        cmocka_unit_test(the_cache_grows_and_forgets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
