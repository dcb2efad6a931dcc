#!/usr/bin/env bash
# FITALLOC_LEAKS and its suppressions. tests/leaks/ compares real programs with valgrind.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/programs/guard/lines.sh
source "$ROOT/tests/programs/guard/lines.sh"

LEAKY=$PROGRAMS/guard/leaky
THREADS=$PROGRAMS/guard/leaky_threads
# It starts much faster than llvm's.
export FITALLOC_ADDR2LINE=addr2line
export PLUGIN=$PROGRAMS/guard/libkeeper.so

# scanned STATUS PROGRAM CASE [NUMBER]. Two frames mostly spare addr2line the C library.
scanned() {
    expect_status "$1" preloaded FITALLOC_LEAKS=on FITALLOC_SITES="${DEPTH:-2}" "${@:2}"
}

# loses BYTES BLOCKS PROGRAM CASE [NUMBER]
loses() {
    DEPTH=${DEPTH:-1} scanned 23 "${@:3}"
    expect_match err "^fitalloc: leaky[_a-z]*\[[0-9]+\]: leaked $1 bytes in $2 blocks? from"
}

keeps() {
    scanned 0 "$@"
    expect_no_match err .
}

test_leak_is_reported_with_its_line() {
    expect_status 23 "$FITALLOC" run --leaks -- "$LEAKY" lose_many 7
    expect_after err '^fitalloc: leak of 700 bytes in 7 blocks, allocated at:$' \
        "at lose .*$(line_of leaky 'the lost block')"
    expect_match err 'by lose_many '
    expect_match err 'leaked 700 bytes in 7 blocks from 1 site$'
}

test_nothing_is_scanned_by_default() {
    expect_status 0 preloaded FITALLOC_SITES=on "$LEAKY" lose
    expect_no_match err .
}

test_only_a_status_of_zero_is_replaced() {
    scanned 23 "$LEAKY" lose_and_exit 0
    scanned 23 "$LEAKY" lose_and_exit 256
    scanned 5 "$LEAKY" lose_and_exit 5
    expect_match err 'leaked 100 bytes'
    FITALLOC_LEAKS_EXIT=0 scanned 0 "$LEAKY" lose_and_exit 0
    expect_match err 'leaked 100 bytes'
    expect_status 42 "$FITALLOC" run --leaks --sites=1 --leaks-exit 42 -- "$LEAKY" lose
}

test_immediate_exit_is_not_scanned() {
    keeps "$LEAKY" lose_and_exit_at_once
}

test_report_outlives_stderr() {
    loses 100 1 "$LEAKY" lose_and_close_stderr
}

test_every_call_can_leak_and_the_largest_comes_first() {
    loses 1048876 5 "$LEAKY" lose_by_each_call
    expect_match <(head -n 1 err) 'leak of 1048576 bytes in 1 block,'
    expect_match err 'leak of 0 bytes in 1 block,'
}

test_stale_pointers_hide_no_leak() {
    local check size
    for check in off on; do
        export FITALLOC_CHECK=$check FITALLOC_QUARANTINE=0 FITALLOC_POLICY=first
        loses 100 1 "$LEAKY" lose_all_over_the_stack
        loses 100 1 "$LEAKY" lose_under_grown_block
        loses 100 1 "$LEAKY" lose_from_shrunk_block
        loses 100 1 "$LEAKY" lose_but_for_its_end
        for size in 64 20000 1000000; do
            loses 100 1 "$LEAKY" lose_from_recycled_block $size
        done
    done
}

test_other_observers_hide_no_leak() {
    export FITALLOC_POLICY=first FITALLOC_CACHE=off
    FITALLOC_CHECK=on FITALLOC_QUARANTINE=8K loses 100000 1 "$LEAKY" lose_over_old_blocks 100000
    FITALLOC_DUMP=heap FITALLOC_DUMP_ON=peak FITALLOC_TRACE=trace FITALLOC_STATS=on \
        loses 300000000 1 "$LEAKY" lose_over_old_blocks 300000000
}

test_leak_is_found_among_cached_and_quarantined_blocks() {
    loses 500000 5000 "$LEAKY" lose_many 5000
    FITALLOC_CHECK=on loses 100 1 "$LEAKY" lose_from_recycled_block 64
}

test_blocks_under_a_leak_are_told_apart() {
    loses 148 4 "$LEAKY" lose_list_with_text
    expect_match <(head -n 1 err) '48 bytes in 3 blocks \(2 held only by other leaked blocks\)'
    expect_after err '100 bytes in 1 block \(held only by other leaked blocks\)' make_text
    loses 32 2 "$LEAKY" lose_cycle
    expect_match err '\(1 held only by'
}

test_every_kind_of_root_holds() {
    local check name
    for check in off on; do
        for name in in_globals on_stack in_register in_slack in_mappings in_protected_block \
            on_coroutine in_plugin; do
            FITALLOC_CHECK=$check keeps "$LEAKY" "keep_$name" 3
        done
    done
    keeps "$LEAKY" free_in_exit_handler
}

test_long_list_needs_no_stack() {
    keeps "$LEAKY" keep_in_globals 500000
}

test_each_process_answers_for_its_own_blocks() {
    loses 100 1 "$LEAKY" lose_before_fork
    expect_equal "$(cat out)" "child 0"
    scanned 0 "$LEAKY" lose_in_child
    expect_equal "$(cat out)" "child 23"
    keeps "$THREADS" keep_across_fork
}

test_damaged_heap_is_not_scanned() {
    scanned 0 "$LEAKY" lose_after_damage
    expect_match err 'no leak check: a tag is overwritten'
}

test_dead_stacks_hide_no_leak() {
    loses 400 4 "$THREADS" lose_in_joined
    loses 400 4 "$THREADS" lose_in_detached
    loses 100 1 "$THREADS" lose_in_sleeper
    loses 100 1 "$THREADS" lose_after_first_thread
}

test_other_threads_roots_hold() {
    local name
    for name in in_result in_sleepers in_register with_signals_blocked \
        while_another_exits linkers_blocks; do
        keeps "$THREADS" "keep_$name"
    done
}

test_thread_that_cannot_be_stopped_means_no_check() {
    scanned 0 "$THREADS" keep_in_deaf_thread
    expect_match err 'no leak check: a thread cannot be stopped'
}

test_foreign_proc_means_no_check_unless_one_thread_is_left() {
    need unshare
    local inside=(unshare --user --map-root-user --pid --fork env LD_PRELOAD="$LIBRARY"
        FITALLOC_LEAKS=on FITALLOC_SITES=1 "$THREADS")
    expect_status 0 "${inside[@]}" keep_in_register
    expect_match err 'no leak check: .* /proc belongs to another pid namespace$'
    expect_status 23 "${inside[@]}" lose_in_joined
}

# As it is for a large binary.
test_sleeper_is_not_woken_while_addr2line_is_slow() {
    printf '#!/bin/sh\nsleep 3\n' >addr2line
    chmod +x addr2line
    PATH=$PWD:$PATH loses 100 1 "$THREADS" lose_beside_sleeper
}

test_busy_threads_raise_no_alarm() {
    local seed
    for seed in {1..5}; do
        keeps "$THREADS" keep_while_churning "$seed"
        FITALLOC_CHECK=on keeps "$THREADS" keep_while_churning "$seed"
    done
}

test_suppression_matches_function_file_or_module() {
    local pattern
    for pattern in '^lose$' lose_many 'guard/*.c$' '/leaky$'; do
        echo "leak:$pattern" >rules
        FITALLOC_SUPPRESSIONS=rules keeps "$LEAKY" lose_many 2
    done
    echo 'leak:^ose' >rules
    FITALLOC_SUPPRESSIONS=rules loses 200 2 "$LEAKY" lose_many 2
}

test_suppression_covers_what_the_block_holds_and_no_more() {
    echo leak:make_list >rules
    expect_status 23 "$FITALLOC" run --leaks --sites=1 --suppressions rules -- "$LEAKY" lose_list_and_block
    expect_match err 'leaked 100 bytes in 1 block from 1 site'
    expect_no_match err 'make_'
}

test_suppressions_as_editors_save_them() {
    local text
    for text in '\xef\xbb\xbfleak:^lose$\r\n' '# why\r\rleak:other\rleak:^lose$' \
        '\n\t Leak : ^lose$\xc2\xa0 # why\n\x1a'; do
        printf '%b' "$text" >rules
        FITALLOC_SUPPRESSIONS=rules keeps "$LEAKY" lose
    done
}

test_bad_suppressions_are_named() {
    export FITALLOC_SUPPRESSIONS=rules
    loses 100 1 "$LEAKY" lose
    expect_match err '^fitalloc: cannot read the suppressions in rules: No such file'
    echo leak:lose | iconv -t UTF-16 >rules
    loses 100 1 "$LEAKY" lose
    expect_match err 'UTF-16.*save it as UTF-8'
    printf '{\n name\n Memcheck:Leak\n fun:lose\n}\n' >rules
    loses 100 1 "$LEAKY" lose
    expect_match err "^fitalloc: rules:1: valgrind's suppressions are not read"
    printf 'leak:\r\n\r\nlose\033\r\nleak:lose\r\n' >rules
    scanned 0 "$LEAKY" lose
    expect_match err '^fitalloc: rules:1: expected leak:PATTERN, got "leak:"'
    expect_match err '^fitalloc: rules:3: expected leak:PATTERN, got "lose\\x1b"'
}

run_tests
