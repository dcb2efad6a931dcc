#!/usr/bin/env bash
# Prints the table for docs/performance.md. It needs `make all programs`, and tests/browser/packages.txt.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
build=$(realpath "${BUILD:-$root/build}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The median of three runs, in seconds.
seconds() {
    local TIMEFORMAT=%2R
    for _ in 1 2 3; do time "$@"; done 2>&1 | sort -n | sed -n 2p
}

size_of() {
    wc -c <"$1" | awk '{ printf "%.2f MB", $1 / 1e6 }'
}

echo "| blocks | sites | page | written in | opens in | widest repaint | SVG | written in |"
echo "| ---: | --- | ---: | ---: | ---: | ---: | ---: | ---: |"
for case in 1,000,000:off 1,000,000:on 10,000,000:off; do
    blocks=${case%:*} sites=${case#*:}
    FITALLOC_SITES=$sites "$build/fitalloc" run --no-cache --dump "$work/heap" -- \
        "$build/tests/programs/map/layout" "${blocks//,/}" >/dev/null
    page_time=$(seconds "$build/fitalloc" map "$work/heap" -o "$work/map.html")
    svg_time=$(seconds "$build/fitalloc" map "$work/heap" -o "$work/map.svg")
    browser_times=$(node "$root/tests/browser/timing.js" "$work/map.html")
    echo "| $blocks | $sites | $(size_of "$work/map.html") | $page_time s | $browser_times |" \
        "$(size_of "$work/map.svg") | $svg_time s |"
done
