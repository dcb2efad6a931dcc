#!/usr/bin/env bash
# The cost of writing and reading dumps, as a Markdown table. Run `make all programs` first.
# shellcheck source=tests/dump_lib.sh
source "$(dirname "$0")/../dump_lib.sh"
set -e -o pipefail
need /usr/bin/time

RUNS=5
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# median COMMAND...: of the numbers that it prints, one a run.
median() {
    for ((run = 0; run < RUNS; run++)); do "$@"; done | sort -g | sed -n "$((RUNS / 2 + 1))p"
}

# measure FORMAT ARGUMENT...: one figure of time(1) for the command.
measure() {
    { /usr/bin/time -f "$1" "$FITALLOC" "${@:2}" >/dev/null; } 2>&1
}

echo '| blocks | bytes a block | writing | show | memory of show | check | diff | blocks --json |'
echo '| ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |'
for blocks in 1,000,000 10,000,000; do
    count=${blocks//,/}
    writing=$(median "$FITALLOC" run --no-cache --dump heap --dump-on USR2 "$LAYOUTS" timed "$count")
    printf '| %s | %.2f | %s s | %s s | %s KiB | %s s | %s s | %s s |\n' "$blocks" \
        "$(jq -n "$(stat -c %s heap) / $count")" "$writing" \
        "$(median measure %e show heap)" "$(median measure %M show heap)" \
        "$(median measure %e check heap)" "$(median measure %e diff heap.snap1 heap)" \
        "$(median measure %e blocks --json heap)"
done
