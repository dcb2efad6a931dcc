#!/usr/bin/env bash
# Free pages go back to the system, whether the program sleeps or works.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

test_a_worker_without_caches_gives_back_too() {
    succeeds FITALLOC_CACHE=off "$BIN/giving" a_worker_gives_back_single_pages_and_the_caches_of_sleepers
}

scenarios_as_tests giving succeeds
scenarios_as_tests holding succeeds
run_tests
