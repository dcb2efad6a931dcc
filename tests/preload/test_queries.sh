#!/usr/bin/env bash
# The summary, and the calls that ask about the heap, answer for the library's own.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

holds_under_each_setting() {
    each_setting succeeds "$@"
}

# `describe` leaves live blocks of 3 and 1 MiB, after holes of 1 and 2 MiB. The arena is 7 MiB.
expect_known_summary() {
    sed -E 's/^fitalloc: describe\[[0-9]+\]: +//; s/(lock taken) [1-9][0-9]*/\1 N/' err >summary
    diff - summary <<'END'
policy next fit, caches on
calls 6 (4 malloc, 0 realloc, 2 free), 0 failed, lock taken N
live  4.0 MiB in 2 blocks, peak 7.0 MiB
arena 7.0 MiB, peak 7.0 MiB, cached 0 B
holes 2 with 3.0 MiB, largest hole 2.0 MiB, fragmentation 33.3%
END
}

test_the_summary_is_exact_however_the_program_ends() {
    for ending in at_exit by_exit_now by_quick_exit after_a_vfork_child_has_ended; do
        succeeds FITALLOC_STATS=on "$BIN/describe" $ending
        expect_known_summary
        expect_equal "$(<out)" ''
    done
}

test_nothing_is_printed_by_default() {
    succeeds "$BIN/describe" at_exit
    expect_equal "$(cat out err)" ''
}

# The subshell lives until the pipe's reader has seen its end.
test_a_forked_daemon_does_not_hold_stderr_open() {
    mkfifo gate
    exec 3<>gate
    preloaded FITALLOC_STATS=on bash -c '(read -rt 100 <&3; :) >/dev/null 2>&1 & (:)' 2>&1 |
        timeout 20 cat >err
    echo >&3
    expect_equal "$(grep -c 'policy next' err)" 2
}

test_the_summary_appears_for_programs_that_close_stderr() {
    echo text >file
    for command in ls 'cat file' 'grep text file'; do
        # shellcheck disable=SC2086
        succeeds FITALLOC_STATS=on $command
        expect_summary next
    done
}

test_the_summary_appears_for_dash_and_keeps_its_status() {
    need dash
    expect_status 7 guarded FITALLOC_STATS=on dash -c 'exit 7'
    expect_summary next
}

test_the_summary_stays_out_of_a_file_on_descriptor_2() {
    succeeds FITALLOC_STATS=on "$BIN/describe" with_descriptor_2_reused
    expect_equal "$(<data)" data
    expect_known_summary
}

test_the_summary_stays_out_of_a_file_on_every_descriptor() {
    ulimit -n 1024
    succeeds FITALLOC_STATS=on "$BIN/describe" with_every_descriptor_reused
    expect_equal "$(<data)" data
}

test_a_summary_that_nobody_reads_keeps_the_status() {
    exec 3> >(true)
    wait $!
    guarded FITALLOC_STATS=on "$BIN/describe" at_exit 2>&3
    guarded FITALLOC_STATS=on "$BIN/describe" at_exit 2>/dev/full
}

test_malloc_stats() {
    succeeds "$BIN/describe" by_malloc_stats
    diff - <(head -n 8 err) <<'END'
Arena 0:
system bytes     =    7340032
in use bytes     =    4194304
Total (incl. mmap):
system bytes     =    7340032
in use bytes     =    4194304
max mmap regions =          0
max mmap bytes   =          0
END
    expect_match err "^hole bytes += +$((3 << 20))$"
}

test_malloc_info() {
    need xmllint
    succeeds "$BIN/describe" by_malloc_info
    expect_equal "$(xmllint --xpath 'concat(/malloc/system[@type="current"]/@size, " ",
        /malloc/total[@type="rest"]/@count, " ", /malloc/total[@type="rest"]/@size)' err)" \
        "$((7 << 20)) 2 $((3 << 20))"
}

scenarios_as_tests queries holds_under_each_setting
run_tests
