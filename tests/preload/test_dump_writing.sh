#!/usr/bin/env bash
# When and where the library writes dumps.
# shellcheck disable=SC2317 # run_tests calls the tests by name
# shellcheck disable=SC2016 # the inner shells expand their own variables

# shellcheck source=tests/dump_lib.sh
source "$(dirname "$0")/../dump_lib.sh"

# A test runner in the background starts its children with SIGINT ignored.
dumping() {
    env --default-signal LD_PRELOAD="$LIBRARY" FITALLOC_DUMP=heap "$@"
}

# expect_ending SCENE STATUS OCCASION: the status is that of a run without dumps, too.
expect_ending() {
    rm -f heap
    expect_status "$2" dumping FITALLOC_DUMP= "$ENDINGS" "$1"
    expect_files
    expect_status "$2" dumping "$ENDINGS" "$1"
    expect_files heap
    expect_shown heap '"\(.moment) \(.signal // .exit_status)"' "$3"
    expect_equal "$("$FITALLOC" blocks --json --state used --min-size 1008 --max-size 1008 heap | wc -l)" 7
    "$FITALLOC" check heap
}

test_every_exit_writes_a_dump() {
    expect_ending return 0 'exit 0'
    expect_ending exit 3 'exit 3'
    expect_ending _exit 4 'exit 4'
    expect_ending quick_exit 5 'exit null'
}

test_every_fatal_signal_writes_a_dump() {
    expect_ending segv 139 'signal 11'
    expect_ending bus 135 'signal 7'
    expect_ending abort 134 'signal 6'
    expect_ending term 143 'signal 15'
    expect_ending int 130 'signal 2'
    expect_ending double-free 134 'signal 6'
    expect_ending sigsuspend 143 'signal 15'
}

test_death_is_by_the_signal_with_the_faults_own_details() {
    need strace
    expect_status 139 strace -e trace=none -E LD_PRELOAD="$LIBRARY" -E FITALLOC_DUMP=heap "$ENDINGS" segv
    expect_equal "$(grep -c 'si_code=SEGV_MAPERR, si_addr=NULL' err)" 2
    expect_match err 'killed by SIGSEGV'
}

test_stack_overflow_in_any_thread() {
    ulimit -s 1024
    expect_ending overflow 139 'signal 11'
    expect_ending thread-overflow 139 'signal 11'
}

test_the_programs_own_handlers_rule() {
    expect_ending own-handler 42 'exit 42'
    expect_ending raise-again 143 'signal 15'
    expect_ending ask 130 'signal 2'
}

test_python_still_gets_keyboard_interrupt() {
    expect_status 130 dumping /usr/bin/python3 -c 'import signal; signal.raise_signal(signal.SIGINT)'
    expect_match err KeyboardInterrupt
    expect_shown heap .signal 2
}

test_ignored_signals_stay_ignored() {
    trap '' TERM
    preloaded FITALLOC_DUMP=heap "$ENDINGS" term
    expect_shown heap .moment exit
}

test_no_handlers_without_the_variable() {
    preloaded cat /proc/self/status >out
    expect_match out 'SigCgt:\s0+$'
    dumping cat /proc/self/status >out
    expect_match out 'SigCgt:\s0+4462$'
}

test_hard_circumstances() {
    expect_ending vfork 0 'exit 0'
    expect_ending daemon 0 'exit 0'
    for _ in 1 2 3 4 5; do
        expect_ending threads 0 'exit 0'
        expect_ending threads-term 143 'signal 15'
    done
    FITALLOC_ARENA_MAX=1M expect_ending full 0 'exit 0'
    expect_shown heap '[.arena_bytes, .arena_max, .holes, .rover]' '[1048576,1048576,0,null]'
}

test_a_signal_that_interrupts_malloc_waits_for_it() {
    local interrupt=(dumping FITALLOC_CACHE=off FITALLOC_DUMP_ON=USR2 "$PROGRAMS/dumps/interrupt")
    expect_status 143 "${interrupt[@]}" term
    expect_shown heap '[.signal, .used_blocks, .fault]' '[15,2,null]'
    expect_status 0 "${interrupt[@]}" snapshot
    expect_shown heap.snap1 '[.used_blocks, .fault]' '[2,null]'
}

test_an_ending_inside_malloc_is_dumped_as_it_is() {
    local pair
    for pair in _exit:7 abort:134 term-_exit:143 term-abort:143; do
        rm -f heap
        expect_status "${pair#*:}" dumping FITALLOC_CACHE=off "$PROGRAMS/dumps/interrupt" "${pair%:*}"
        expect_shown heap '.used_blocks >= 1 and (.fault == null or .fault.interrupted)' true
    done
}

# ends_although_stuck SCENE PLACE STATUS [NAME=VALUE...], in a folder of its own.
ends_although_stuck() {
    mkdir "$1-$2"
    cd "$1-$2"
    expect_status "$3" timeout -s KILL 60 env --default-signal LD_PRELOAD="$LIBRARY" \
        FITALLOC_DUMP=heap FITALLOC_CACHE=off "${@:4}" "$PROGRAMS/dumps/stuck" "$1" "$2"
    [[ $2 == hole ]] || return 0
    expect_shown heap '.used_blocks >= 1 and (.fault == null or .fault.interrupted)' true
}

# Side by side, as each waits for seconds.
test_a_thread_that_is_stuck_in_malloc_hangs_no_ending() {
    local run runs=() arguments
    for arguments in 'crash hole 139' 'term hole 143' 'term-stuck hole 143' \
        '_exit hole 7 FITALLOC_STATS=on FITALLOC_TRACE=trace' \
        '_exit tag 7 FITALLOC_DUMP= FITALLOC_TRACE=trace' 'snapshot hole 0 FITALLOC_DUMP_ON=USR2'; do
        # shellcheck disable=SC2086
        ends_although_stuck $arguments &
        runs+=($!)
    done
    for run in "${runs[@]}"; do
        wait "$run"
    done
    expect_match snapshot-hole/err 'no snapshot: a thread has stopped'
}

test_writing_allocates_nothing_and_stores_no_payload() {
    dumping FITALLOC_DUMP_ON=peak "$ENDINGS" return
    expect_shown heap '[.allocations, .frees, .used_blocks]' '[7,0,7]'
    expect_no_match heap secret
}

test_a_forked_child_adds_its_pid() {
    expect_status 0 dumping "$ENDINGS" fork
    expect_files heap "heap.$(<out)"
    expect_shown "heap.$(<out)" '[.pid, .exit_status]' "[$(<out),6]"
}

test_descendants_add_their_pid_in_the_starting_directory() {
    local shell
    mkdir elsewhere
    for shell in sh bash; do
        rm -f heap*
        expect_status 0 dumping "$shell" -c 'cd elsewhere; sh -c "echo \$\$; exec \"$0\" exit"; exit 0' "$ENDINGS"
        expect_files heap "heap.$(<out)"
        expect_shown heap '.command[0]' "$shell"
        expect_shown "heap.$(<out)" .exit_status 3
    done
}

test_the_first_process_keeps_its_path_across_exec() {
    mkdir elsewhere
    expect_status 3 dumping bash -c 'cd elsewhere; exec "$0" exit' "$ENDINGS"
    expect_files heap
}

test_another_path_or_a_nested_run_starts_anew() {
    mkdir one two
    dumping bash -c 'cd one; FITALLOC_DUMP=other "$0" return; cd ../two; "$1" run --dump heap "$0" return; exit' \
        "$ENDINGS" "$FITALLOC"
    expect_files heap one/other two/heap
}

test_percent_p_is_the_pid() {
    mkdir '100%p'
    cd '100%p'
    expect_status 0 dumping FITALLOC_DUMP='%%-%p.dump' sh -c 'echo $$; exec "$0" fork' "$ENDINGS"
    expect_files "%-$(head -n 1 out).dump" "%-$(tail -n 1 out).dump"
}

test_peak_catches_the_top() {
    dumping FITALLOC_DUMP_ON=peak "$LAYOUTS" rise-and-fall 50000
    expect_shown heap .used_blocks 0
    expect_shown heap.peak '[.moment, .used_blocks]' '["peak",50000]'
    expect_status 139 dumping FITALLOC_DUMP_ON=peak "$ENDINGS" segv
    expect_shown heap.peak .used_blocks 7
}

test_peaks_come_at_geometric_steps() {
    need strace
    strace -f -o out -e trace=/^rename -E LD_PRELOAD="$LIBRARY" -E FITALLOC_DUMP=heap \
        -E FITALLOC_DUMP_ON=peak "$LAYOUTS" creep 200000
    local dumps
    dumps=$(grep -c heap.peak out)
    ((dumps > 20 && dumps < 100)) || fail "$dumps dumps"
    expect_shown heap.peak '.used_blocks > 200000 * 8 / 9 - 1000' true
}

test_oom_is_the_first_failure() {
    dumping FITALLOC_DUMP_ON=oom FITALLOC_ARENA_MAX=1M "$LAYOUTS" fail-twice
    expect_shown heap.oom '[.moment, .failed_request, .used_blocks]' '["oom",5120000,0]'
    expect_shown heap .failures 2
}

test_snapshots_are_numbered() {
    dumping FITALLOC_DUMP_ON='oom,USR2' "$LAYOUTS" phases
    expect_files heap heap.snap1 heap.snap2
    expect_shown heap.snap1 '[.moment, .signal, .used_blocks]' '["snapshot",12,100]'
    expect_shown heap.snap2 .used_blocks 60
}

test_mistakes_with_moments_are_reported() {
    expect_status 0 dumping FITALLOC_DUMP_ON=USR2 sh -c 'trap "echo mine" USR2; kill -USR2 $$'
    expect_match out mine
    expect_match err 'handles SIGUSR2 itself'
    expect_status 0 preloaded FITALLOC_DUMP_ON=peak "$ENDINGS" return
    expect_match err 'needs FITALLOC_DUMP'
}

expect_one_line() {
    expect_match err "^fitalloc: .*cannot write the dump.*$1"
    expect_equal "$(wc -l <err)" 1
}

test_a_bad_place_gets_one_line() {
    expect_status 3 dumping FITALLOC_DUMP=missing/heap FITALLOC_DUMP_ON=peak "$ENDINGS" exit
    expect_one_line 'No such file.*missing/heap'
    expect_status 0 dumping FITALLOC_DUMP="$(printf 'x%.0s' {1..5000})" "$ENDINGS" return
    expect_one_line 'too long'
    mkfifo unread
    expect_status 0 dumping FITALLOC_DUMP=unread "$ENDINGS" return
    expect_one_line 'No such device'
    expect_status 0 dumping FITALLOC_DUMP=. "$ENDINGS" reuse-stderr
    expect_one_line 'Is a directory'
    expect_equal "$(<data)" ''
    expect_files unread data
}

test_a_full_disk_leaves_the_old_file() {
    expect_status 0 dumping FITALLOC_DUMP=/dev/full "$ENDINGS" return
    expect_one_line 'No space left'
    echo old >heap
    ulimit -f 8
    expect_status 0 dumping "$LAYOUTS" many 100000
    expect_one_line 'too large'
    expect_files heap
    expect_equal "$(<heap)" old
}

test_links_and_pipes_are_written_through() {
    mkdir kept
    ln -s kept/real heap
    dumping "$ENDINGS" return
    [[ -L heap ]]
    expect_shown kept/real .used_blocks 7
    dumping FITALLOC_DUMP=/dev/fd/1 "$ENDINGS" return | expect_shown - .used_blocks 7
}

test_four_bytes_a_block_at_most() {
    dumping "$LAYOUTS" many 100000
    expect_shown heap "(.used_blocks + .cached_blocks + .holes) * 4 >= $(stat -c %s heap)" true
}

run_tests
