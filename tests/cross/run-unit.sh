#!/usr/bin/env bash
# run-unit.sh BUILD CMOCKA NAME: runs one aarch64 unit test program on a baseline CPU.
set -euo pipefail
readonly build=$1 cmocka=$2 name=$3

# A replay takes all the address space that it may, and qemu keeps a record of each page of it.
[[ $3 != test_replay && $3 != test_trace ]] || ulimit -v $((720 << 10))

flags=(-cpu cortex-a53 -E "LD_LIBRARY_PATH=$cmocka")
omitted=$(awk -v name="$name" '$1 == name { print $2 }' "$(dirname "$0")/omitted.txt")
[[ -z $omitted ]] || flags+=(-E "LD_PRELOAD=$build/omit.so" -E "OMIT_TEST=$omitted")
exec qemu-aarch64 "${flags[@]}" "$build/tests/unit/$name"
