#!/usr/bin/env bash
# The arena finds room, and gives up gracefully, under limits and in unusual address spaces.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

test_runs_out_and_recovers_under_ulimit_v() {
    ulimit -v 262144
    succeeds "$BIN/limits" run_out 200 256
}

test_runs_out_and_recovers_under_ulimit_d() {
    ulimit -d 32768
    each_setting succeeds "$BIN/limits" run_out 24 32
}

test_runs_out_and_recovers_at_arena_max() {
    each_setting succeeds FITALLOC_ARENA_MAX=16M "$BIN/limits" run_out 15 16
}

test_cached_blocks_are_merged_before_a_request_fails() {
    each_setting succeeds FITALLOC_ARENA_MAX=4M "$BIN/limits" last_resort 4
}

test_real_programs_run_under_ulimit_v() {
    need "$PYTHON"
    ulimit -v 262144
    expect_status 0 witnessed "$PYTHON" -c '
try:
    bytearray(1 << 30)
except MemoryError:
    print(len(bytearray(150 << 20)) >> 20)'
    expect_equal "$(<out)" 150
    expect_served python3
}

test_a_program_lowers_its_own_limit() {
    each_path succeeds "$BIN/limits" lower_own_limit
}

test_address_space_goes_back() {
    succeeds "$BIN/limits" address_space_goes_back
}

test_realloc_reaches_the_limit() {
    succeeds "$BIN/limits" realloc_up_to_the_limit
}

test_unprivileged_mlockall() {
    each_setting succeeds "$BIN/limits" lock_all_memory
}

test_a_locked_page_in_a_hole() {
    each_setting succeeds "$BIN/limits" lock_one_page
}

test_grows_among_other_mappings() {
    succeeds "$BIN/limits" grow 8192
}

test_grows_under_an_unlimited_stack() {
    ulimit -s unlimited
    succeeds "$BIN/limits" grow 8192
}

test_grows_in_the_legacy_layout() {
    need setarch
    succeeds setarch -L "$BIN/limits" grow 8192
    succeeds setarch -L -R "$BIN/limits" grow 8192
}

# Memcheck would serve the program itself, unless told not to.
test_grows_under_valgrind() {
    need valgrind
    succeeds valgrind -q --tool=none "$BIN/limits" grow 1024
    succeeds valgrind -q --error-exitcode=9 --soname-synonyms=somalloc=nouserintercepts \
        "$BIN/placement" textbook 16
    expect_equal "$(<out)" '500, 600, 288, refused'
    expect_equal "$(<err)" ''
}

test_the_arena_starts_at_a_random_address() {
    for _ in 1 2 3 4 5 6 7 8; do
        guarded "$BIN/placement" first_address
    done | sort -u >addresses
    (($(wc -l <addresses) >= 7)) || fail "few addresses: $(<addresses)"
}

run_tests
