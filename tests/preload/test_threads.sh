#!/usr/bin/env bash
# Threads keep the heap sound and its size flat, and seldom meet at the arena's lock.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

holds_on_each_path() {
    each_path succeeds "$@"
}

# Four million allocations and as many frees: enough that warming up can be counted in.
expect_lock_taken_less_than_once_in_1000_calls() {
    local policy taken
    for policy in "${POLICIES[@]}"; do
        succeeds FITALLOC_POLICY="$policy" FITALLOC_STATS=on "$BIN/threads" "$1" 4001000
        expect_match err 'calls 800[0-9]{4} '
        taken=$(lock_count)
        ((taken > 0 && taken < 8000)) || fail "lock taken $taken times under $policy fit"
    done
}

test_one_thread_seldom_takes_the_lock() {
    expect_lock_taken_less_than_once_in_1000_calls one_thread_replacing_small_blocks_stays_flat
}

test_a_producer_and_a_consumer_seldom_take_the_lock() {
    expect_lock_taken_less_than_once_in_1000_calls a_producer_and_a_consumer_stay_flat
}

test_every_call_takes_the_lock_without_caches() {
    succeeds FITALLOC_CACHE=off FITALLOC_STATS=on "$BIN/threads" \
        one_thread_replacing_small_blocks_stays_flat
    (($(lock_count) >= 1999000)) || fail "lock taken $(lock_count) times"
}

test_threads_mix_every_call_while_forking() {
    each_setting succeeds "$BIN/mix" 4 160000 1 fork
}

scenarios_as_tests threads holds_on_each_path
run_tests
