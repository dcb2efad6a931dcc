#!/usr/bin/env bash
# Recording: FITALLOC_TRACE, checked through what a replay finds.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
need jq prlimit /usr/bin/python3
WORKLOAD=$PROGRAMS/traces/workload

# figures TRACE FILTER
figures() {
    "$FITALLOC" replay --json "$1" | jq -c "$2"
}

layout() {
    "$FITALLOC" check "$1" >/dev/null
    "$FITALLOC" blocks --json "$1" | jq -c '[.offset, .size, .state]'
    "$FITALLOC" show --json "$1" | jq -c '[.policy, .arena_bytes, .rover]'
}

# expect_same_layout TRACE DUMP
expect_same_layout() {
    "$FITALLOC" replay --dump replayed "$1" >/dev/null
    layout "$2" >real.layout
    layout replayed >replayed.layout
    (($(wc -l <real.layout) > 10)) || fail "$2 is too small to show anything"
    cmp real.layout replayed.layout
}

record_exactly() {
    "$FITALLOC" run --no-cache --trace trace --dump heap "$@"
}

test_every_call_is_logged() {
    preloaded FITALLOC_TRACE=trace "$WORKLOAD" every_call
    expect_equal "$(figures trace '[.calls, .allocations, .resizes, .frees, .failed_in_run, .partial]')" \
        '[8,3,1,2,2,false]'
    expect_equal "$(figures trace '[.peak_live_bytes, .live_bytes, .command]')" \
        "[1307,300,\"$WORKLOAD every_call\"]"
}

test_a_program_without_calls_leaves_a_whole_trace() {
    preloaded FITALLOC_TRACE=trace "$WORKLOAD" mixed 0
    expect_equal "$(figures trace '[.calls, .partial]')" '[0,false]'
}

test_replay_gives_the_same_layout() {
    for policy in "${POLICIES[@]}"; do
        record_exactly --policy "$policy" -- "$WORKLOAD" mixed 40000
        expect_same_layout trace heap
        record_exactly --policy "$policy" -- "$WORKLOAD" huge
        expect_same_layout trace heap
    done
}

test_replay_gives_the_same_layout_for_python() {
    for policy in "${POLICIES[@]}"; do
        PYTHONMALLOC=malloc record_exactly --policy "$policy" -- \
            /usr/bin/python3 -Sc 'print(len({str(n): [n] * (n % 50) for n in range(5000)}))'
        expect_same_layout trace heap
    done
}

test_replay_gives_the_same_layout_under_a_limit() {
    record_exactly --policy best --arena-max 1000000 -- "$WORKLOAD" mixed 40000
    expect_equal "$(figures trace '[.failed_in_run > 0, .failures, .arena_max]')" '[true,0,1000000]'
    expect_same_layout trace heap
}

test_replay_gives_the_same_layout_for_threads() {
    record_exactly -- "$WORKLOAD" threaded 10000
    expect_same_layout trace heap
}

test_replay_gives_the_same_layout_for_a_forked_child() {
    for policy in "${POLICIES[@]}"; do
        rm -f trace* heap*
        record_exactly --policy "$policy" -- "$WORKLOAD" forked 700
        expect_equal "$(figures trace '[.calls, .inherited_blocks]')" '[8000,0]'
        expect_equal "$(figures trace.* '[.calls, .inherited_blocks > 100, .partial]')" '[700,true,false]'
        expect_same_layout trace heap
        expect_same_layout trace.* heap.*
    done
}

test_threads_with_caches_replay_validly() {
    preloaded FITALLOC_TRACE=trace "$WORKLOAD" threaded 50000
    expect_equal "$(figures trace '[.calls >= 600000, .calls < 600100, .partial]')" '[true,true,false]'
}

test_children_of_a_busy_threaded_program_replay_validly() {
    preloaded FITALLOC_TRACE=trace timeout 60 "$WORKLOAD" threaded_forks 50000
    traces=(trace*)
    expect_equal "${#traces[@]}" 22
    for trace in "${traces[@]}"; do
        expect_equal "$(figures "$trace" .partial)" false
    done
}

test_a_child_that_skips_the_fork_handlers_leaves_its_parents_trace_alone() {
    preloaded FITALLOC_TRACE=trace "$WORKLOAD" forked_quietly 50000
    expect_equal "$(figures trace '[.calls, .partial]')" '[8000,false]'
    expect_equal "$(figures trace.* .calls)" 50000
}

test_paths_of_descendants() {
    mkdir elsewhere
    preloaded FITALLOC_TRACE=trace bash -c "cd elsewhere; '$WORKLOAD' mixed 11; exec '$WORKLOAD' mixed 22"
    expect_equal "$(figures trace '[.calls, .partial]')" '[22,false]'
    expect_equal "$(figures trace.* '[.calls, .partial]')" '[11,false]'
    expect_equal "$(echo trace.*)" "trace.$(figures trace.* .pid)"
    expect_equal "$(ls elsewhere)" ""

    preloaded FITALLOC_TRACE=run-%p.trace "$WORKLOAD" mixed 33
    expect_equal "$(echo run-*)" "run-$(figures run-* .pid).trace"
}

test_closed_and_reused_descriptors() {
    mkdir elsewhere
    preloaded FITALLOC_TRACE=trace "$WORKLOAD" descriptors
    expect_equal "$(wc -c <data)" 0
    expect_equal "$(figures trace '[.calls, .partial]')" '[120000,false]'
}

test_size_is_at_most_8_bytes_a_call() {
    for scenario in "mixed 200000" "threaded 20000" "churn 600000 200000"; do
        # shellcheck disable=SC2086
        preloaded FITALLOC_TRACE=trace "$WORKLOAD" $scenario
        (($(wc -c <trace) <= 8 * $(figures trace .calls))) || fail "$scenario: $(wc -c <trace) bytes"
    done
}

# On some file systems the last 4 KiB wait in a buffer.
may_lose() {
    case $(stat -f -c %T .) in
    ext2/ext3 | xfs | tmpfs | overlayfs) echo 0 ;;
    *) echo 4096 ;;
    esac
}

test_sigkill_loses_nothing() {
    for calls in 5 50000; do
        expect_status 137 preloaded FITALLOC_TRACE=trace "$WORKLOAD" killed "$calls"
        expect_equal "$(figures trace "[.calls >= $calls - $(may_lose), .calls <= $calls, .partial]")" \
            '[true,true,true]'
    done
    expect_status 0 "$FITALLOC" replay trace
    expect_match out 'trace is partial'
    expect_status 0 "$FITALLOC" compare trace
    expect_match out 'trace is partial'
}

# Leaves its pid in `program`.
start_endless() {
    mkfifo ready
    LD_PRELOAD=$LIBRARY FITALLOC_TRACE=trace "$WORKLOAD" endless >ready &
    program=$!
    trap 'kill -KILL "$program" 2>/dev/null || true' EXIT
    read -r _ <ready
}

test_a_trace_can_be_read_while_it_grows() {
    start_endless
    expect_equal "$("$FITALLOC" compare --json trace | jq -c '[.partial, ([.policies[].peak_live_bytes] | unique | length)]')" \
        '[true,1]'
    kill -KILL "$program"
    wait "$program" || true
    expect_equal "$(figures trace .partial)" true
}

test_a_second_run_replaces_the_trace_of_one_that_goes_on() {
    start_endless
    preloaded FITALLOC_TRACE=trace "$WORKLOAD" mixed 9
    sleep 0.1
    kill -TERM "$program"
    expect_status 143 wait "$program"
    expect_equal "$(figures trace '[.calls, .partial]')" '[9,false]'
}

test_a_double_free_leaves_a_trace_that_replays() {
    expect_status 134 preloaded FITALLOC_TRACE=trace "$WORKLOAD" freed_twice 100
    expect_equal "$(figures trace "[.calls >= 102 - $(may_lose), .calls <= 102, .partial]")" '[true,true,true]'
}

test_a_file_that_cannot_grow_leaves_a_partial_trace() {
    touch target
    ln -s target link
    for path in trace link; do
        expect_status 0 prlimit --fsize=200000 env LD_PRELOAD="$LIBRARY" FITALLOC_TRACE="$path" \
            "$WORKLOAD" keeps_errno 200000
        expect_match err "$path stops here, and is partial: File too large"
        expect_equal "$(wc -l <err)" 1
        expect_equal "$(figures "$path" '[.calls > 50000, .calls < 400000, .partial]')" '[true,true,true]'
    done
    [[ -L link ]]
}

test_a_path_that_cannot_be_written_gets_one_line() {
    expect_status 0 preloaded FITALLOC_TRACE=/dev/full "$WORKLOAD" keeps_errno 10000
    expect_match err 'cannot write the trace /dev/full: No space left on device'
    expect_equal "$(wc -l <err)" 1
    expect_status 0 preloaded FITALLOC_TRACE=missing/trace "$WORKLOAD" mixed 100
    expect_match err 'cannot write the trace .*/missing/trace: No such file or directory'
    expect_equal "$(wc -l <err)" 1
}

test_a_trace_can_go_through_a_pipe() {
    expect_equal "$(preloaded FITALLOC_TRACE=/dev/stdout "$WORKLOAD" mixed 50000 | figures - '[.calls, .partial]')" \
        '[50000,false]'
    preloaded FITALLOC_TRACE=/dev/stdout "$WORKLOAD" mixed 300000 2>err | head -c 100 >/dev/null
    expect_match err 'is partial: Broken pipe'
}

test_other_observers_leave_the_trace_valid() {
    "$FITALLOC" run --trace trace --check --sites --stats -- "$WORKLOAD" mixed 20000 2>err
    expect_equal "$(figures trace .partial)" false
}

run_tests
