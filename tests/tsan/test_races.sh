#!/usr/bin/env bash
# ThreadSanitizer finds no race while threads mix every call.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/../preload/common.sh"

readonly RACE_STATUS=66
export TSAN_OPTIONS="halt_on_error=1 exitcode=$RACE_STATUS"

# Older runtimes cannot start where the kernel spreads mappings widely, hence setarch.
sanitized() {
    timeout -s KILL "$HANG_LIMIT" setarch -R "$BUILD/tsan/$1" "${@:2}"
}

mix() {
    expect_status 0 sanitized mix 3 "$@"
    expect_match out "^$1 steps"
}

test_each_policy() {
    for policy in "${POLICIES[@]}"; do
        FITALLOC_POLICY=$policy mix 80000 1
    done
}

test_without_caches() {
    FITALLOC_CACHE=off mix 60000 2
}

test_running_out() {
    FITALLOC_ARENA_MAX=1M mix 60000 3 tolerant
}

test_counting_and_forking() {
    FITALLOC_STATS=on mix 60000 4 fork
    expect_match err 'calls [0-9]{5,} '
}

test_a_race_in_the_arena_would_be_seen() {
    expect_status $RACE_STATUS sanitized race
    expect_match err 'data race'
}

run_tests
