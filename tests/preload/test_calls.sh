#!/usr/bin/env bash
# The edge cases of the allocation calls are glibc's, under every setting.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

holds_here_and_on_glibc() {
    expect_status 0 "$@"
    each_setting succeeds "$@"
    succeeds FITALLOC_STATS=on "$@"
}

scenarios_as_tests calls holds_here_and_on_glibc
run_tests
