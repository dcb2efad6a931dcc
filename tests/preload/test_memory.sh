#!/usr/bin/env bash
# Memory goes back to the system.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

holds_under_each_policy() {
    local policy
    for policy in "${POLICIES[@]}"; do
        succeeds FITALLOC_POLICY="$policy" "$@"
    done
}

test_a_tiny_program_stays_within_1_mib_of_glibc() {
    local on_glibc here
    on_glibc=$("$BIN/tiny" | tail -n 1)
    for policy in "${POLICIES[@]}"; do
        here=$(guarded FITALLOC_POLICY="$policy" "$BIN/tiny" | tail -n 1)
        ((on_glibc > 0 && here <= on_glibc + 1024)) || fail "$here KiB, and $on_glibc on glibc"
    done
}

scenarios_as_tests memory holds_under_each_policy
run_tests
