#!/usr/bin/env bash
# A program that retitles itself keeps its name in messages and files.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

test_messages_name_the_program_as_it_was_started() {
    mkdir sbin
    cp "$PROGRAMS/preload/retitle" sbin
    expect_status 0 preloaded FITALLOC_STATS=on sbin/retitle --with-room-for-a-title
    expect_equal "$(grep -Eo '^fitalloc: [^[]*\[' err | sort -u)" 'fitalloc: retitle['
    # shellcheck disable=SC2016 # Perl's variable
    expect_status 0 preloaded FITALLOC_STATS=on perl -e '$0 = "a queue of jobs"'
    expect_match err '^fitalloc: perl\['
}

test_a_workers_trace_names_the_program() {
    need jq
    preloaded FITALLOC_TRACE=trace.%p "$PROGRAMS/preload/retitle" --with-room-for-a-title
    local traces=(trace.*) trace
    expect_equal "${#traces[@]}" 2
    for trace in "${traces[@]}"; do
        "$FITALLOC" replay --json "$trace" | jq -r .command >started
        expect_match started '(^|/)retitle( --with-room-for-a-title)?$'
    done
}

run_tests
