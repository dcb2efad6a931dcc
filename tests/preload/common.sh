# shellcheck shell=bash disable=SC2034
# What the tests of the allocator share, on top of tests/lib.sh.
# shellcheck source=tests/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/../lib.sh"

BIN=$PROGRAMS/preload
DATA=$ROOT/tests/data/preload
PYTHON=/usr/bin/python3
# Far more seconds than any one command needs: it turns a deadlock into a failure.
HANG_LIMIT=${HANG_LIMIT:-120}
ABORTED=134

# guarded [NAME=VALUE...] COMMAND...: runs the command on the library, and kills it if it hangs.
guarded() {
    timeout -s KILL "$HANG_LIMIT" env LD_PRELOAD="$LIBRARY" "$@"
}

# succeeds [NAME=VALUE...] COMMAND...: as guarded, wanting status 0, with its output in out and err.
succeeds() {
    expect_status 0 guarded "$@"
}

# scenarios_as_tests PROGRAM FUNCTION: makes a test, `FUNCTION PROGRAM NAME`, of each scenario.
scenarios_as_tests() {
    local names name
    names=$("$BIN/$1") || fail "$BIN/$1 lists no scenarios: run 'make programs'"
    for name in $names; do
        eval "test_$name() { $2 \"\$BIN/$1\" $name; }"
    done
}

# each_setting COMMAND...: runs the command under each policy, with caches on and off.
each_setting() {
    local policy cache
    for policy in "${POLICIES[@]}"; do
        for cache in on off; do
            echo "FITALLOC_POLICY=$policy FITALLOC_CACHE=$cache" >&2
            FITALLOC_POLICY=$policy FITALLOC_CACHE=$cache "$@"
        done
    done
}

# each_path COMMAND...: runs the command on the fast path, without caches, and through an observer.
each_path() {
    "$@"
    FITALLOC_CACHE=off "$@"
    FITALLOC_STATS=on "$@"
}

# witnessed [NAME=VALUE...] COMMAND...: as guarded, leaving a line for each process in ./witness.
witnessed() {
    guarded WITNESS="$PWD/witness" LD_PRELOAD="$LIBRARY $BIN/libwitness.so" "$@"
}

# expect_served NAME...: the library served these programs, and glibc's malloc served none at all.
expect_served() {
    local name
    for name; do
        expect_match witness "^$name [1-9][0-9]* 0$"
    done
    expect_no_match witness ' [1-9][0-9]*$'
    rm witness
}

# expect_summary POLICY: the file err holds exactly one summary, under that policy.
expect_summary() {
    expect_equal "$(sed -En 's/^fitalloc: [^ ]+\[[0-9]+\]: policy ([a-z]+) fit.*/\1/p' err)" "$1"
}

# lock_count: from the summary in the file err.
lock_count() {
    sed -En 's/.*lock taken ([0-9]+).*/\1/p' err
}

expect_same_output() {
    expect_status 0 witnessed "${@:2}"
    cmp out wanted
    cmp err wanted-err
    expect_served "$1"
}

# same_as_on_glibc NAME [VARIABLE=VALUE...] COMMAND...: under each setting, with NAME served.
same_as_on_glibc() {
    env "${@:2}" >wanted 2>wanted-err
    [[ -s wanted ]] || fail "no output from: ${*:2}"
    each_setting expect_same_output "$@"
}
