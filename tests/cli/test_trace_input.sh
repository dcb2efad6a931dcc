#!/usr/bin/env bash
# Text traces that are cut, spoilt by a fork, or at odds with their header.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
need jq

# reads_as TEXT FILTER VALUE
reads_as() {
    printf '%b' "$1" >input
    expect_equal "$("$FITALLOC" replay --json input | jq -c "$2")" "$3"
}

# refused TEXT REGEX
refused() {
    printf '%b' "$1" >input
    expect_status 1 "$FITALLOC" replay input
    expect_match err "$2"
    expect_equal "$(cat out err | wc -l)" 1
}

test_an_mtrace_line_without_its_ending_is_left_out() {
    local start='= Start\n@ ./p:[0x11] + 0x1000 0x40\n' ending
    for ending in '@ ./p:[0x11] - 0x10' '@ ./p:[0x11] + 0x2000 0x4' '@ ./p' '= En' '- 0x1000\0\0' '\0\0\0' \
        '< 0x1000\n> 0x2000 0x8'; do
        reads_as "$start$ending" '[.calls, .live_bytes, .partial]' '[1,64,true]'
    done
    for ending in '' '= End' '= End\n\032' '# a remark'; do
        reads_as "$start$ending" '[.calls, .notes]' '[1,[]]'
    done
}

test_a_log_that_two_processes_shared_is_refused() {
    local call='@ ./p:[0x11] + 0x10 0x8\n' log
    for log in '@ ./p:[0x11] + 0x10= Start\n' "$call= Start\n$call" "@ ./p:[0x11] - 0x10$call" \
        "${call}a0 0x8\n" "$call= End\n$call" "$call= End\n= Start\n$call" "$call\0\0\0\0 0x8\n$call"; do
        refused "= Start\n$log" 'line [0-9]: .*two processes seem to have shared the log'
    done
}

test_logs_that_were_joined_get_a_note() {
    reads_as '= Start\n+ 0x10 0x8\n= End\n= Start\n+ 0x90 0x8\n= End\n' '[.calls, .notes]' \
        '[2,["The log holds 2 recordings, which were replayed as one heap."]]'
}

test_real_logs_of_a_fork_are_refused() {
    local before
    for before in 1 7 20 55; do
        LD_PRELOAD=libc_malloc_debug.so.0 MALLOC_TRACE=log "$PROGRAMS/traces/forked_log" "$before"
        expect_status 1 "$FITALLOC" replay log
        expect_match err 'two processes seem to have shared the log'
    done
}

test_a_rep_file_is_held_to_its_header() {
    reads_as '0\n2\n4\n1\na 0 100\na 1 20' '[.calls, .partial, .notes[-1]]' \
        '[2,true,"The header declares 4 calls, and the file has 2."]'
    reads_as '0\n1\n2\n1\na 0 8\nf 0\na 0 9000\n' '[.calls, .partial, .notes]' \
        '[3,false,["The header declares 2 calls, and the file has 3."]]'
    reads_as '1\n3\n' '[.calls, .partial, .notes[-1]]' '[0,true,"The header declares 3 calls, and the file has 0."]'
    reads_as '1\n2\na 0 8\na 5 8\n' .notes '["The header declares 1 id, from 0 up, and the file uses id 5."]'
    reads_as '1\n2\na 0 8\nf 0' '[.calls, .notes]' '[2,[]]'
    reads_as '0\n0\na 0 8\n' .notes '[]'
    printf '1\n3\na 0 8\nf 0\n' >short.rep
    expect_status 0 "$FITALLOC" compare short.rep
    expect_equal "$(grep -c 'declares 3 calls' out)" 1
}

test_a_rep_call_without_a_size_takes_the_one_before() {
    reads_as '0\n2\n3\n1\na 0 100\na 1\nf 0\n' '[.peak_live_bytes, .live_bytes, .partial]' '[200,100,false]'
    expect_status 0 "$FITALLOC" replay input
    expect_match out '1 call had no size, the first on line 6'
    reads_as 'a 0 10\na 1 5\nr 1 70\nf 1\nr 0\n' .live_bytes 70
    reads_as 'a 0 10\na 1' '[.calls, .partial]' '[1,true]'
}

test_nul_bytes_are_shown_as_such() {
    refused 'a 0 1\na 1 2\0\nf 0\n' 'line 2: expected a size in bytes, got "2\\x00"'
    refused '\0\0\0\0\0\0\0\0\0' 'line 1: not a fitalloc trace.*"(\\x00)+"'
}

run_tests
