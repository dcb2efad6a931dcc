#!/usr/bin/env bash
# The caches adapt to what a program does.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

# What is left is the heap's growth, which takes more steps where many blocks are small.
seldom_takes_the_lock() {
    local taken most=10000
    [[ $2 == *_are_replaced ]] && most=5000
    succeeds "$@"
    succeeds FITALLOC_STATS=on "$@"
    taken=$(lock_count)
    ((taken > 0 && taken < most)) || fail "lock taken $taken times"
}

scenarios_as_tests steady seldom_takes_the_lock
scenarios_as_tests learning succeeds
scenarios_as_tests churn succeeds
run_tests
