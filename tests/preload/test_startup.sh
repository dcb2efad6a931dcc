#!/usr/bin/env bash
# The first request may come at any moment, and from inside libc.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

test_options_hold_for_a_request_before_environ_is_set() {
    succeeds FITALLOC_POLICY=worst FITALLOC_STATS=on "$BIN/early" malloc 1
    # Its child has a summary too.
    expect_summary $'worst\nworst'
}

test_options_hold_in_bash_which_replaces_getenv() {
    succeeds FITALLOC_POLICY=best FITALLOC_STATS=on bash -c 'unset FITALLOC_POLICY FITALLOC_STATS'
    expect_summary best
}

# around COUNT WHAT: libc's table fills up at about COUNT, in the program's call or the library's.
around() {
    local count
    for count in $(seq $(($1 - 3)) $(($1 + 3))); do
        each_path succeeds "$BIN/early" "$2" "$count"
    done
}

test_atexit_allocates() {
    around 32 atexit
    around 32 at_quick_exit
}

test_pthread_setspecific_allocates() {
    around 32 key
    around 32 setspecific
}

test_no_thread_key_is_left() {
    each_path succeeds "$BIN/early" key "$(getconf PTHREAD_KEYS_MAX)"
}

test_pthread_atfork_allocates() {
    around 48 atfork
}

# Were any of these read, there would be a failure, a message or a file.
readonly LOUD_OPTIONS=(FITALLOC_STATS=on FITALLOC_POLICY=bad FITALLOC_UNKNOWN=1
    FITALLOC_ARENA_MAX=64K FITALLOC_DUMP=dump FITALLOC_TRACE=trace FITALLOC_FAIL_AT=1)

expect_options_ignored() {
    expect_equal "$(<out)" AT_SECURE=1
    expect_equal "$(<err)" ''
    expect_equal "$(echo ./*)" './err ./out'
}

test_options_are_ignored_under_at_secure() {
    succeeds "${LOUD_OPTIONS[@]}" "$BIN/early" secure 1
    expect_options_ignored
}

# The kernel sets the flag when the real and effective groups differ, which takes root to arrange.
# The loader then ignores LD_PRELOAD, so the program is linked with the library.
if ((EUID == 0)); then
    test_options_are_ignored_when_the_kernel_sets_at_secure() {
        need setpriv
        cc -D_GNU_SOURCE -fno-builtin -pthread -o ../linked "$ROOT/tests/programs/preload/early.c" \
            -L"$BUILD" -lfitalloc -Wl,-rpath,"$BUILD"
        expect_status 0 env "${LOUD_OPTIONS[@]}" setpriv --egid 65534 --keep-groups ../linked malloc 1
        expect_options_ignored
    }
fi

run_tests
