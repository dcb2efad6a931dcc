#!/usr/bin/env bash
# `fitalloc snap` of living processes.
# shellcheck source=tests/snap_lib.sh
source "$(dirname "$0")/../snap_lib.sh"

snap() {
    "$FITALLOC" snap "$pid" "$@" 9>&-
}

expect_sound_snap() {
    expect_status 0 snap -o heap
    expect_equal "$(<err)" ''
    "$FITALLOC" check heap
}

stopped_threads() {
    cat /proc/"$pid"/task/*/status 2>/dev/null | grep -c '^State:.t' || true
}

is_stopped() {
    (($(stopped_threads) > 0))
}

is_free() {
    ! grep -qs '^TracerPid:.[1-9]' /proc/"$pid"/task/*/status
}

# catch_pause: sets $command to a snap that has been halted while it had threads stopped.
catch_pause() {
    local state
    for _ in {1..30}; do
        "$FITALLOC" snap "$pid" -o heap 9>&- 2>err &
        command=$!
        while read -r _ _ state _ 2>/dev/null <"/proc/$command/stat" && [[ $state != Z ]]; do
            read -r _ _ state _ <"/proc/$pid/task/$worker/stat"
            [[ $state == t ]] && kill -STOP "$command" && is_stopped && return
            kill -CONT "$command" 2>/dev/null || true
        done
        wait "$command"
    done
    fail "no snap was seen to stop the process"
}

start_worker() {
    start_scene --no-cache -- "$1" 300000
    worker=$(find /proc/"$pid"/task -mindepth 1 -maxdepth 1 -printf '%f\n' | tail -n 1)
}

test_it_is_the_dump_that_the_process_would_write() {
    local policy
    for policy in next best; do
        start_scene --policy "$policy" --dump own --dump-on USR2 -- idle 30000
        expect_sound_snap
        kill -USR2 "$pid"
        await test -f own.snap1
        finish
        cmp <("$FITALLOC" blocks heap) <("$FITALLOC" blocks own.snap1)
        local same="$LAYOUT, .command, .options, .pid, .cache, .resident_bytes"
        expect_shown heap "$same" "$("$FITALLOC" show --json own.snap1 | jq -rc "$same")"
        expect_shown heap '(.rss_parts | add) == .rss_bytes and .rss_parts.stacks > 0' true
        rm own*
    done
}

test_it_needs_no_option_and_fills_a_pipe() {
    start_scene -- idle
    snap | "$FITALLOC" show - >out
    expect_match out "^process $pid, next fit"
    expect_match out '^The RSS is .*\(\+6.\.. MiB not resident\)'
    snap | "$FITALLOC" show --json - | jq -e '.options == {} and .used_blocks >= 2001'
    finish
}

test_an_idle_process_is_neither_stopped_nor_paged_in() {
    need strace
    start_scene --no-huge-pages -- idle
    strace -f -o calls -e trace=ptrace,process_vm_writev,kill,tgkill "$FITALLOC" snap "$pid" -o first 9>&-
    expect_no_match calls 'ptrace|writev|kill'
    expect_sound_snap
    finish
    expect_shown heap .resident_bytes "$("$FITALLOC" show --json first | jq .resident_bytes)"
    # Where the kernel has no shared page of zeros, reading the library's data may bring one in.
    expect_shown heap ".rss_bytes - $("$FITALLOC" show --json first | jq .rss_bytes) | fabs <= 16384" true
}

test_a_stripped_renamed_and_deleted_library() {
    need strip
    strip -o other.so "$LIBRARY"
    start env LD_PRELOAD="$PWD/other.so" "$TARGETS" idle
    rm other.so
    expect_sound_snap
    finish
    expect_shown heap '.used_blocks >= 2001' true
}

test_busy_threads_give_whole_heaps() {
    local scene
    for scene in '-- busy' '--no-cache -- busy' '--no-cache -- headless'; do
        # shellcheck disable=SC2086
        start_scene $scene 30000
        for _ in {1..3}; do
            expect_sound_snap
            expect_shown heap '.used_blocks > 20000 and .rss_bytes > 0' true
        done
        is_free
        finish
    done
}

test_a_sleeping_call_is_not_cut_short() {
    start_scene --no-cache -- frail 100000
    for _ in {1..3}; do
        expect_sound_snap
    done
    finish
}

test_the_process_goes_on_after_the_command_is_killed() {
    start_worker signalled
    for _ in {1..3}; do
        catch_pause
        # shellcheck disable=SC2046 # its child is the tracer
        kill -KILL $(pgrep -P "$command") "$command"
        wait "$command" || true
        await is_free
    done
    catch_pause
    kill -KILL "$command"
    await is_free
    expect_equal "$(stopped_threads)" 0
    finish
}

test_the_process_goes_on_while_the_command_is_suspended() {
    start_worker timed
    catch_pause
    pkill -STOP -P "$command" || true
    await is_free
    kill -CONT "$command"
    wait "$command"
    "$FITALLOC" check heap
    finish
}

test_a_stopped_process_stays_stopped() {
    start_scene -- idle
    kill -STOP "$pid"
    await grep -q '^State:.T' "/proc/$pid/status"
    expect_sound_snap
    expect_match "/proc/$pid/status" '^State:.T'
    kill -CONT "$pid"
    finish
}

test_a_process_that_ends_meanwhile() {
    local status=0
    start_worker timed
    catch_pause
    kill -KILL "$pid"
    expect_end 137
    kill -CONT "$command"
    wait "$command" || status=$?
    # It may have been halted with the whole heap read.
    ((status == 0)) || expect_match err "process $pid ended, or became another program, while it was being read"

    start_scene -- stuck-inside
    "$FITALLOC" snap "$pid" -o late 9>&- 2>err &
    command=$!
    await test -e "/proc/$command/fd/4"
    finish
    wait "$command" && fail "it succeeded"
    expect_match err "process $pid ended, .* 'fitalloc explain -- PROGRAM'"
    [[ ! -e late ]]
}

test_ten_million_blocks_in_bounded_memory() {
    start_scene -- idle 10000000 1
    (ulimit -v 16000 && snap -o heap)
    finish
    expect_shown heap '.used_blocks > 6666000 and .fault == null' true
}

test_a_bad_tag_and_the_block_before_it() {
    start_scene --no-cache -- overrun
    expect_status 0 snap
    finish
    expect_match err "a tag is overwritten"
    expect_match err "in the block with address $(sed -n 2p said)"
    expect_match err "past the end of $(sed -n 1p said) "
    expect_shown out '[.fault.block_before, .used_blocks >= 5]' "[\"$(sed -n 1p said)\",true]"
}

test_a_thread_that_stays_inside_malloc() {
    start_scene -- stuck-inside
    expect_status 0 snap -o heap
    finish
    expect_match err 'a thread stays inside malloc'
    expect_shown heap '.used_blocks >= 1 and .unread_bytes == 0' true
}

test_no_permission() {
    start "$FITALLOC" run -- /usr/bin/python3 -c \
        'import ctypes, sys; ctypes.CDLL(None).prctl(4, 0); print("ready", flush=True); sys.stdin.read()'
    local unprivileged=()
    ((EUID != 0)) || unprivileged=(setpriv --bounding-set=-sys_ptrace --inh-caps=-sys_ptrace)
    expect_status 1 "${unprivileged[@]}" "$FITALLOC" snap "$pid" -o heap 9>&-
    finish
    expect_match err "no permission to read process $pid: .*ptrace_scope.*sudo"
    [[ ! -e heap ]]
}

test_a_busy_process_that_another_traces() {
    need strace
    start strace -f -o /dev/null -e trace=none "$FITALLOC" run --no-cache -- "$TARGETS" timed 300000
    expect_status 1 "$FITALLOC" snap "$(pgrep -P "$pid")" -o heap 9>&-
    finish
    expect_match err "cannot be stopped, because process $pid traces it; detach"
}

test_no_library_or_an_unknown_one() {
    start "$TARGETS" idle
    expect_status 1 snap -o heap
    finish
    expect_match err "process $pid has no fitalloc library loaded; start .* 'fitalloc run"

    /usr/bin/python3 - "$LIBRARY" <<'END'
import sys
data = bytearray(open(sys.argv[1], "rb").read())
at = data.index(b"\x89FITALLOC-HEAP\n\0")
data[at + 24 : at + 38] = (77).to_bytes(8, "little") + b"9.9.9\0"
open("newer.so", "wb").write(data)
data[at] = 0
open("libfitalloc.so.0", "wb").write(data)
END
    start env LD_PRELOAD="$PWD/newer.so" "$TARGETS" idle
    expect_status 1 snap -o heap
    finish
    expect_match err 'has version 9.9.9 of the library, in a layout \(77\) .* use the fitalloc that came with'
    start env LD_PRELOAD="$PWD/libfitalloc.so.0" "$TARGETS" idle
    expect_status 1 snap -o heap
    finish
    expect_match err 'a version of the library that is older than snap; start the program again'
}

test_a_process_that_is_gone() {
    start_scene -- idle
    finish
    expect_status 1 snap -o heap
    expect_match err "there is no process $pid; .*--core FILE"
    start /usr/bin/python3 -c 'import os, sys
child = os.fork() or os._exit(0)
os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
print(child, "ready", sep="\n", flush=True)
sys.stdin.read()'
    expect_status 1 "$FITALLOC" snap "$(head -n 1 said)" -o heap 9>&-
    finish
    expect_match err 'has ended; if it left a core'
}

test_wrong_usage() {
    touch core
    expect_status 2 "$FITALLOC" snap
    expect_status 2 "$FITALLOC" snap 0
    expect_status 2 "$FITALLOC" snap 99999999999
    expect_status 2 "$FITALLOC" snap redis
    expect_match err '"redis" is not a pid; .pgrep'
    expect_status 2 "$FITALLOC" snap core
    expect_match err 'a core is given with --core FILE'
    expect_status 2 "$FITALLOC" snap --core core ./program
    need script
    expect_status 2 script -qec "$FITALLOC snap --core core" /dev/null
    expect_match out 'a dump is not text'
}

run_tests
