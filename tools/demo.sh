#!/usr/bin/env bash
# demo.sh BUILD: runs one Perl job under each policy, then explains and draws next fit's heap.
set -euo pipefail
readonly build=${1:-build}
readonly fitalloc=$build/fitalloc folder=$build/demo

# Rounds of records are read, and few of them kept: the survivors lie scattered among holes.
# shellcheck disable=SC2016 # the dollars are Perl's
readonly job='srand 1; for $n (1..6) { my @in = map "x" x rand(500 * $n), 1..30000 / $n; push @kept, \$in[rand @in] for 1..600 }'

mkdir -p "$folder"
echo "The job: perl -e '$job'"
for policy in next first best worst; do
    printf '\n$ fitalloc run --policy %s --no-cache --stats --dump %s -- perl ...\n' "$policy" "$folder/$policy"
    "$fitalloc" run --policy "$policy" --no-cache --stats --dump "$folder/$policy" -- perl -e "$job" 2>&1
done

printf '\n$ fitalloc show %s\n' "$folder/next"
"$fitalloc" show "$folder/next"

echo
for format in svg html; do
    echo "\$ fitalloc map $folder/next -o $folder/next.$format"
    "$fitalloc" map "$folder/next" -o "$folder/next.$format"
done
echo "Open $folder/next.html in a browser."
