#!/usr/bin/env bash
# How long `snap` holds a busy process up, as a Markdown table. Run `make all programs` first.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
set -e -o pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# longest_stop BLOCKS LEAST_SIZE: in microseconds, over three snaps.
longest_stop() {
    local line
    coproc "$FITALLOC" run -- "$PROGRAMS/dumps/targets" timed "$1" "$2"
    local input=${COPROC[1]} pid=$COPROC_PID
    exec {output}<&"${COPROC[0]}"
    read -r line <&"$output"
    for _ in 1 2 3; do
        "$FITALLOC" snap "$pid" -o heap
    done
    exec {input}>&-
    read -r line <&"$output"
    echo "$line"
}

echo '| blocks | their mean size | stop |'
echo '| ---: | ---: | ---: |'
for case in 1,000,000:80 1,000,000:1024 1,000,000:4096 10,000,000:80; do
    blocks=${case%:*} size=${case#*:}
    stop=$(longest_stop "${blocks//,/}" $((size - 64)))
    printf '| %s | %d B | %d.%02d s |\n' "$blocks" "$size" $((stop / 1000000)) $((stop / 10000 % 100))
done
