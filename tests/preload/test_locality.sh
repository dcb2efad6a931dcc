#!/usr/bin/env bash
# The caches keep threads apart, and a thread's blocks together.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

test_threads_do_not_trade_their_small_blocks() {
    succeeds "$BIN/locality" threads_do_not_trade_their_small_blocks
}

test_a_structure_that_is_rebuilt_stays_in_address_order() {
    succeeds "$BIN/locality" a_structure_that_is_rebuilt_stays_in_address_order
}

test_blocks_of_a_few_kilobytes_come_from_leases() {
    succeeds FITALLOC_STATS=on "$BIN/locality" blocks_of_a_few_kilobytes_come_from_leases
    expect_match err 'lock taken [0-9]{1,3}$|lock taken [12][0-9]{3}$'
}

run_tests
