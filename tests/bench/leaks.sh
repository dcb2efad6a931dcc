#!/usr/bin/env bash
# What the leak scan costs as the heap grows: the CPU time that a process uses after main() has
# returned, with --leaks, less the same with --sites alone. Medians of 5. Needs `make programs`.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
set -eu -o pipefail

readonly RUNS=5 BLOCK_BYTES=48
TIMEFORMAT='%3U %3S'

# exit_milliseconds FLAG BLOCKS
exit_milliseconds() {
    for ((run = 0; run < RUNS; run++)); do
        { time "$FITALLOC" run "$1" -- "$PROGRAMS/guard/scan_cost" build "$2"; } 2>&1 |
            xargs | awk 'NF != 3 { exit 1 } { print ($2 + $3) * 1000 - $1 / 1000 }'
    done | sort -g | sed -n "$((RUNS / 2 + 1))p"
}

echo '| blocks | heap | scan | for each block |'
echo '| ---: | ---: | ---: | ---: |'
for blocks in 250000 1000000 4000000; do
    with=$(exit_milliseconds --leaks $blocks)
    without=$(exit_milliseconds --sites $blocks)
    awk -v blocks=$blocks -v bytes=$BLOCK_BYTES -v with="$with" -v without="$without" 'BEGIN {
        printf "| %d | %d MiB | %.0f ms | %.0f ns |\n", blocks, blocks * bytes / 2^20,
            with - without, (with - without) * 1e6 / blocks }'
done
