#!/usr/bin/env bash
# Every observer at once, where stacks and address space are short.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

readonly EVERYTHING=(FITALLOC_STATS=on FITALLOC_DUMP=heap "FITALLOC_DUMP_ON=peak,oom,USR2"
    FITALLOC_TRACE=trace FITALLOC_SITES=3 FITALLOC_LEAKS=on FITALLOC_CHECK=on)

expect_sound_files() {
    "$FITALLOC" check heap
    "$FITALLOC" check heap.peak
    "$FITALLOC" replay trace >replayed
}

test_a_leak_on_the_smallest_thread() {
    expect_status 23 guarded "${EVERYTHING[@]}" "$BIN/cramped" leak
    expect_match err 'leaked 100 bytes in 1 block'
    expect_summary next
    expect_sound_files
}

test_an_overrun_on_the_smallest_thread() {
    expect_status $ABORTED guarded "${EVERYTHING[@]}" "$BIN/cramped" overrun
    expect_match err 'overrun of a 10-byte block'
    expect_match err 'freed at:'
    expect_sound_files
}

test_signals_on_a_small_signal_stack() {
    expect_status 143 guarded "${EVERYTHING[@]}" "$BIN/cramped" signals
    "$FITALLOC" check heap.snap1
    expect_sound_files
    expect_status 143 guarded "${EVERYTHING[@]}" FITALLOC_DUMP=missing/heap "$BIN/cramped" signals
    expect_match err 'cannot write the dump'
}

test_running_out_of_address_space() {
    need prlimit
    succeeds "${EVERYTHING[@]}" FITALLOC_LEAKS_EXIT=0 PYTHONMALLOC=malloc prlimit --as=200000000 "$PYTHON" -Sc '
kept = []
try:
    while True: kept.append(bytes(30000))
except MemoryError:
    kept.clear()
    print("recovered")'
    expect_equal "$(<out)" recovered
    expect_no_match err 'no leak check'
    "$FITALLOC" check heap.oom
    expect_sound_files
}

test_forks_among_busy_threads() {
    succeeds "${EVERYTHING[@]}" "$BIN/forks" fork_from_two_threads_at_once
    expect_sound_files
}

run_tests
