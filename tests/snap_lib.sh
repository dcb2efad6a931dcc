# shellcheck shell=bash disable=SC2034
# Sourced by the tests of snap and explain, in place of lib.sh.
# shellcheck source=tests/dump_lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/dump_lib.sh"

TARGETS=$PROGRAMS/dumps/targets
LAYOUT='[.arena_bytes, .peak_arena_bytes, .used_blocks, .used_bytes, .cached_bytes, .holes, .hole_bytes, .rover, .policy, .fault]'

# await COMMAND...: until it succeeds.
await() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < deadline)) || fail "never true: $*"
        sleep 0.01
    done
}

# start COMMAND...: sets $pid once the program is ready. Its input ends with `finish`, or the test.
start() {
    rm -f input said
    mkfifo input
    "$@" <input >said &
    pid=$!
    exec 9>input
    await grep -qsx ready said
}

# start_scene [FLAG...] -- SCENE [ARGUMENT...]
start_scene() {
    local flags=()
    while [[ $1 != -- ]]; do
        flags+=("$1")
        shift
    done
    start "$FITALLOC" run "${flags[@]}" -- "$TARGETS" "${@:2}"
}

# finish: ends the program's input, and so the program.
finish() {
    exec 9>&-
    expect_end 0
}

# expect_end STATUS: the input stays open meanwhile, or its end could overtake a signal.
expect_end() {
    local status=0
    wait "$pid" || status=$?
    exec 9>&-
    expect_equal "$status" "$1"
}

# gdb_core FILE: of $pid, which goes on.
gdb_core() {
    need gdb
    gdb -nx -batch -readnever -iex 'set auto-solib-add off' -iex 'set debuginfod enabled off' \
        -p "$pid" -ex "gcore $1" >gdb.log 2>&1 9>&- || fail "$(<gdb.log)"
}
