#!/usr/bin/env bash
# `fitalloc snap --core`, on the kernel's cores and gdb's.

# The tests' library turns cores off, which must not lower the hard limit here.
ulimit() {
    builtin ulimit -S "$@"
}

# shellcheck source=tests/snap_lib.sh
source "$(dirname "$0")/../snap_lib.sh"

# A machine that hands its cores to a program gives a test no way to one of the kernel's.
allow_cores() {
    [[ $(</proc/sys/kernel/core_pattern) == core ]] || fail "this test needs kernel.core_pattern=core"
    ulimit -c unlimited || fail "this test needs a hard limit that allows cores"
}

name_core() {
    [[ -f core ]] || mv core.* core
}

# crashed [FLAG...] -- SCENE: leaves the file "core".
crashed() {
    allow_cores
    start_scene "$@"
    kill -ABRT "$pid"
    expect_end 134
    name_core
}

test_both_kinds_of_core_give_the_living_layout() {
    allow_cores
    need strip
    strip -o libfitalloc.so "$LIBRARY"
    start env LD_PRELOAD="$PWD/libfitalloc.so" FITALLOC_POLICY=first "$TARGETS" idle 30000
    "$FITALLOC" snap "$pid" -o living 9>&-
    gdb_core by-gdb
    kill -SEGV "$pid"
    expect_end 139
    name_core
    rm libfitalloc.so
    local same="$LAYOUT, .command, .options, .pid, .cache" core
    for core in by-gdb core; do
        expect_status 0 "$FITALLOC" snap --core "$core" -o "$core.dump"
        expect_equal "$(<err)" ''
        cmp <("$FITALLOC" blocks living) <("$FITALLOC" blocks "$core.dump")
        expect_shown "$core.dump" "$same" "$("$FITALLOC" show --json living | jq -rc "$same")"
    done
    expect_shown core.dump '[.moment, .signal, .options.FITALLOC_POLICY, .command[1:]]' \
        '["signal",11,"first",["idle","30000"]]'
    expect_shown by-gdb.dump .moment request
    head -c -100 by-gdb >short
    expect_status 0 "$FITALLOC" snap --core short -o heap
    expect_match err 'cut short by 100 bytes, but the whole heap is in it'
}

test_a_core_after_corruption_through_pipes() {
    crashed --no-cache -- overrun
    "$FITALLOC" snap --core - < <(cat core) 2>err | "$FITALLOC" show - >out
    expect_match err "in the block with address $(sed -n 2p said)"
    expect_match err "past the end of $(sed -n 1p said) "
    expect_match out 'killed by SIGABRT'
    expect_match out 'The heap is corrupt: a tag is overwritten'
}

test_a_core_taken_inside_malloc() {
    allow_cores
    expect_status 139 "$FITALLOC" run -- "$TARGETS" crash-inside
    name_core
    expect_status 0 "$FITALLOC" snap --core core -o heap
    expect_match err 'a thread was inside malloc'
    expect_shown heap '.used_blocks >= 1 and .unread_bytes == 0' true
}

test_a_cut_core() {
    crashed -- overrun
    local bytes
    for bytes in 3 63 64 700 5000 100000 $(($(stat -c %s core) / 2)); do
        head -c "$bytes" core >short
        expect_status 1 "$FITALLOC" snap --core short -o heap
        expect_match err "short is cut short: it has $bytes of at least [0-9]+ bytes; .*ulimit -c"
    done
    [[ ! -e heap ]]
    expect_status 1 "$FITALLOC" snap --core core -o core
    expect_match err 'core is the input'
}

test_a_core_that_was_filtered() {
    local filter
    for filter in 0 4; do
        echo "$filter" >/proc/self/coredump_filter
        crashed -- overrun
        expect_status 1 "$FITALLOC" snap --core core -o heap
        expect_match err 'core leaves out .*coredump_filter'
        rm core
    done
}

test_foreign_files() {
    allow_cores
    start "$TARGETS" overrun
    kill -ABRT "$pid"
    expect_end 134
    name_core
    gzip -1 <core >packed
    : >empty
    echo text >text
    { printf '\177ELF\001' && tail -c +6 core; } >narrow
    dump_of pinned
    local pair
    for pair in 'core:has no fitalloc library loaded' 'packed:is compressed; unpack' 'empty:is empty' \
        'text:is not a core' 'narrow:32-bit' 'heap:is a dump already' "$TARGETS:is a program" \
        'absent:No such file' '.:Is a directory' '/dev/zero:is not a core'; do
        expect_status 1 "$FITALLOC" snap --core "${pair%%:*}" -o result
        expect_match err "${pair#*:}"
    done
    [[ ! -e result ]]
}

run_tests
