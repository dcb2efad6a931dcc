# shellcheck shell=bash disable=SC2034
# Sourced by every shell test. A test file defines functions named test_*, then calls `run_tests`.
# Each function runs in a subshell under `set -e`, in an empty folder of its own.
# `bash tests/cli/test_show.sh NAME` runs only the functions whose names contain NAME.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
BUILD=${BUILD:-$ROOT/build}
LIBRARY=$BUILD/libfitalloc.so
FITALLOC=$BUILD/fitalloc
PROGRAMS=$BUILD/tests/programs
POLICIES=(next first best worst)
TEST_FILTER=${1:-}
export LC_ALL=C.UTF-8
unset "${!FITALLOC_@}" LD_PRELOAD NO_COLOR
ulimit -c 0

fail() {
    echo "$*" >&2
    exit 1
}

# need COMMAND...: a missing dependency fails the test.
need() {
    local command
    for command; do
        command -v "$command" >/dev/null || fail "$command is missing: run 'make deps'"
    done
}

# preloaded [NAME=VALUE...] COMMAND...: runs the command on the library.
preloaded() {
    env LD_PRELOAD="$LIBRARY" "$@"
}

# expect_status STATUS COMMAND...: runs the command, leaving its output in the files out and err.
expect_status() {
    local wanted=$1 status=0
    shift
    "$@" >out 2>err || status=$?
    ((status == wanted)) || fail "status $status, not $wanted, from: $*"$'\n'"$(tail -n 20 out err)"
}

expect_equal() {
    [[ $1 == "$2" ]] || fail "got '$1', wanted '$2'"
}

# expect_match FILE REGEX and expect_no_match FILE REGEX take extended regular expressions.
expect_match() {
    grep -Eaq -- "$2" "$1" || fail "$1 does not match '$2':"$'\n'"$(head -n 40 "$1")"
}

expect_no_match() {
    [[ -f $1 ]] || fail "$1 does not exist"
    ! grep -Ea -- "$2" "$1" >&2 || fail "$1 matches '$2'"
}

run_tests() {
    local name scratch status failed=0
    for name in $(compgen -A function test_); do
        [[ $name == *"$TEST_FILTER"* ]] || continue
        scratch=$(mktemp -d)
        mkdir "$scratch/work"
        # Not inside `if` or `||`, where bash would ignore `set -e`.
        (
            set -eE -o pipefail
            trap 'echo "line $LINENO failed: $BASH_COMMAND" >&2' ERR
            cd "$scratch/work"
            "$name"
        ) </dev/null >"$scratch/log" 2>&1
        status=$?
        if ((status == 0)); then
            echo "ok $name"
        else
            echo "not ok $name"
            sed 's/^/    /' "$scratch/log"
            failed=1
        fi
        rm -rf "$scratch"
    done
    return "$failed"
}
