#!/usr/bin/env bash
# FITALLOC_CHECK
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/programs/guard/lines.sh
source "$ROOT/tests/programs/guard/lines.sh"

DAMAGE=$PROGRAMS/guard/damage
ABORTED=134

# checked STATUS CASE [NUMBER]
checked() {
    expect_status "$1" preloaded FITALLOC_CHECK=on "$DAMAGE" "${@:2}"
}

test_one_byte_overrun_is_caught_at_every_size() {
    local size
    for size in {0..41} 1000 1016 4096 32760 100000 5000000; do
        checked $ABORTED overrun "$size"
        expect_match err "^fitalloc: damage\[[0-9]+\]: free: overrun of a $size-byte block at 0x[0-9a-f]+, at offset $size\$"
    done
    expect_match err 'add --sites'
}

test_overrun_is_caught_after_every_call() {
    local name size
    for name in when_warm calloc aligned grown shrunk then_realloc; do
        for size in 24 8000; do
            checked $ABORTED "overrun_$name" $size
            expect_match err "overrun of a $size-byte block"
        done
    done
}

test_overrun_by_a_copy_of_the_neighbours_canary_is_caught() {
    checked $ABORTED overrun_by_copy
    expect_match err 'overrun of a 10-byte block'
}

test_nothing_is_checked_by_default() {
    expect_status 0 preloaded "$DAMAGE" overrun 10
    expect_no_match err .
}

test_overrun_names_its_lines() {
    expect_status $ABORTED "$FITALLOC" run --check --sites -- "$DAMAGE" overrun 10
    expect_after err 'allocated at:' "at take .*$(line_of damage 'the allocation')"
    expect_after err 'freed at:' "at give_back .*$(line_of damage 'the release')"
}

test_block_that_is_never_freed_is_checked_at_exit() {
    local name
    for name in then_immediate_exit with_stderr_closed kept; do
        FITALLOC_SITES=4 checked $ABORTED "overrun_$name" 10
        expect_match err 'at exit: overrun of a 10-byte block'
        expect_after err 'allocated at:' "$(line_of damage 'the allocation')"
        expect_no_match err 'freed at'
    done
    expect_equal "$(cat out)" "the program's output"
}

test_long_overrun_is_traced_to_its_block() {
    FITALLOC_SITES=4 checked $ABORTED overrun_into_neighbour
    expect_match err 'overrun of a 10-byte block'
    expect_after err 'allocated at:' "$(line_of damage 'the allocation')"
}

test_long_overrun_into_a_hole_stops_the_next_request() {
    checked $ABORTED overrun_into_hole
    expect_match err 'malloc.*overrun.* 10-byte block'
}

test_tags_are_checked_at_exit() {
    checked $ABORTED underrun
    expect_match err 'at exit: a tag is overwritten'
}

test_write_after_free_is_caught_at_exit() {
    local offset
    for offset in 0 50 99 100; do
        FITALLOC_SITES=4 checked $ABORTED write_after_free $offset
        expect_match err "at exit: write after free to a 100-byte block at .*, at offset $offset\$"
    done
    expect_after err 'allocated at:' "$(line_of damage 'the allocation')"
    expect_after err 'freed at:' "$(line_of damage 'the release')"
}

test_write_after_free_is_caught_when_the_block_leaves_the_quarantine() {
    FITALLOC_SITES=4 checked $ABORTED write_after_free_then_churn 7
    expect_match err 'write after free to a 100-byte block at .*, at offset 7$'
    expect_no_match err 'at exit'
    expect_after err 'freed at:' "$(line_of damage 'the release')"
}

test_busy_program_gets_a_short_quarantine_unless_a_size_is_given() {
    checked $ABORTED write_after_free_when_busy 40
    checked 0 write_after_free_when_busy 1000
    FITALLOC_QUARANTINE=4M checked $ABORTED write_after_free_when_busy 50000
    expect_match err 'write after free to a 100-byte block'
}

test_write_through_the_pointer_that_realloc_replaced_is_caught() {
    checked $ABORTED write_after_realloc
    expect_match err 'write after free to a 100-byte block'
}

test_double_free_names_the_first_free() {
    FITALLOC_SITES=4 checked $ABORTED double_free
    expect_match err 'double free of a 10-byte block'
    expect_after err 'freed at:' "$(line_of damage 'the release')"
}

test_junk_poison_zeroes_and_usable_size() {
    local policy
    for policy in "${POLICIES[@]}"; do
        FITALLOC_POLICY=$policy checked 0 fills
        expect_no_match err .
    done
    FITALLOC_QUARANTINE=8K checked 0 fills_when_warm
}

test_absurd_sizes_fail() {
    checked 0 absurd_sizes
}

test_quarantine_is_bounded() {
    local bytes
    for bytes in 0 1000000 8000000; do
        FITALLOC_CACHE=off FITALLOC_POLICY=first FITALLOC_QUARANTINE=$bytes checked 0 spread
        (($(cat out) >= bytes - 2000 && $(cat out) <= bytes + 2000)) || fail "spread $(cat out) for $bytes"
    done
}

test_quarantine_gives_way_when_memory_runs_out() {
    FITALLOC_ARENA_MAX=1M FITALLOC_QUARANTINE=1G checked 0 spread
}

test_growing_by_steps_copies_a_linear_amount() {
    checked 0 grow
    (($(cat out) < 20000000)) || fail "copied $(cat out) bytes"
}

test_threads_and_forks_raise_no_alarm() {
    for _ in 1 2 3; do
        FITALLOC_QUARANTINE=64K checked 0 fork_and_exit_among_threads
        expect_no_match err .
    done
}

test_real_programs_raise_no_alarm() {
    need /usr/bin/python3 perl
    seq 20000 >numbers
    expect_status 0 preloaded FITALLOC_CHECK=on bash -c "sort -r numbers | perl -ne 'print if /77/' |
        PYTHONMALLOC=malloc /usr/bin/python3 -c 'import sys; print(len(set(sys.stdin)))'"
    expect_equal "$(cat out err)" "$(grep -c 77 numbers)"
}

run_tests
