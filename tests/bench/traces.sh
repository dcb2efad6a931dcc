#!/usr/bin/env bash
# What recording and replaying cost, and what `compare` says of five real programs, as two Markdown
# tables. Times are CPU seconds. RUNS sets the repeats of a recording; LONG=1 adds a trace of 100
# million calls, which takes 370 MB in TMPDIR. It fails if a real program misses a target.
set -eu -o pipefail
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
need jq lua5.4 perl sqlite3 /usr/bin/python3 /usr/bin/time

RUNS=${RUNS:-3}
JOBS=$ROOT/tests/bench/workloads
WORKLOAD=$PROGRAMS/traces/workload
[[ -x $WORKLOAD ]] || fail "run 'make all programs' first"
export PYTHONMALLOC=malloc PYTHONHASHSEED=0 PERL_HASH_SEED=0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# timed FILE COMMAND...: adds "seconds KiB" to FILE, and leaves the output in the file out.
timed() {
    /usr/bin/time -o usage -f '%U %S %M' "${@:2}" >out || fail "failed: ${*:2}"
    awk '{ print $1 + $2, $3 }' usage >>"$1"
}

median() {
    cut -d ' ' -f 1 "$1" | sort -n | sed -n "$((($(wc -l <"$1") + 1) / 2))p"
}

# measure NAME COMMAND...: prints a row, and leaves what it missed in the file missed.
measure() {
    local run policy
    rm -f plain recorded replayed
    for ((run = 0; run < RUNS; run++)); do
        timed plain "$FITALLOC" run -- "${@:2}"
        timed recorded "$FITALLOC" run --trace trace -- "${@:2}"
    done
    for policy in "${POLICIES[@]}"; do
        timed replayed "$FITALLOC" replay --json --policy "$policy" trace
    done
    awk -v name="$1" -v calls="$(jq .calls out)" -v bytes="$(wc -c <trace)" \
        -v plain="$(median plain)" -v recorded="$(median recorded)" '
        { speeds = speeds sprintf(" %.1f |", calls / $1 / 1e6); if ($2 > memory) memory = $2 }
        calls / $1 < 5e6 { slow = 1 }
        END {
            printf "| %s | %.1f | %.1f | %.2f | %.0f |%s %.0f |\n", name, calls / 1e6, bytes / calls,
                recorded / plain, (recorded - plain) / calls * 1e9, speeds, memory / 1024
            if (slow || bytes > 8 * calls || recorded > 2 * plain) print name >>"missed"
        }' replayed
}

program() {
    measure "$@"
    "$FITALLOC" compare trace | awk -F '  +' -v OFS=' | ' -v name="$1" \
        '$1 ~ /^(next|first|best|worst)$/ { $1 = $1; print "| " (rows++ ? "" : name), $0 " |" }' >>policies
}

echo "| trace | million calls | bytes a call | recording, against plain | ns added a call | next | first | best | worst | replay RSS, MiB |"
echo "| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |"
program Python /usr/bin/python3 "$JOBS/job.py"
program Lua lua5.4 "$JOBS/job.lua"
program Perl perl "$JOBS/job.pl"
program SQLite sqlite3 -batch :memory: ".read '$JOBS/job.sql'"
program jq jq -n -f "$JOBS/job.jq"
missed=$(cat missed 2>/dev/null || true)
measure "loop, 10,000 live" "$WORKLOAD" churn 10000000 10000
[[ -z ${LONG:-} ]] || RUNS=1 measure "loop, 10,000 live" "$WORKLOAD" churn 100000000 10000
RUNS=1 measure "loop, 1,000,000 live" "$WORKLOAD" churn 11000000 1000000

echo
echo "| program | policy | peak arena | peak live | overhead | tags | rounding | placement | most holes | walk |"
echo "| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |"
cat policies
[[ -z $missed ]] || fail "a target was missed by: $missed"
