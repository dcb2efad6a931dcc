#!/usr/bin/env bash
# run-unit.sh BUILD NAME: runs one unit test program for $PROCESSOR.
set -euo pipefail
readonly build=$1 name=$2
# shellcheck source=tests/cross/processors.sh
source "$(dirname "$0")/processors.sh"

flags=(-E "LD_LIBRARY_PATH=$build/lib")
# A replay takes all the address space that it can, and qemu keeps a record of each page of it.
[[ $name != test_replay && $name != test_trace ]] || flags+=(-R 512M)
omitted=$(awk -v name="$name" '$1 == name { print $2 }' "$(dirname "$0")/omitted.txt")
[[ -z $omitted ]] || flags+=(-E "LD_PRELOAD=$build/lib/omit.so" -E "OMIT_TEST=$omitted")
exec "${QEMU[@]}" "${flags[@]}" "$build/tests/unit/$name"
