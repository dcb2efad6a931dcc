#!/usr/bin/env bash
# C++'s new and delete, and C's sized frees, under FITALLOC_CHECK and FITALLOC_LEAKS.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/programs/guard/lines.sh
source "$ROOT/tests/programs/guard/lines.sh"

SOURCE=$ROOT/tests/programs/guard/operators.cc
HOST=$PROGRAMS/guard/plugin_host
ABORTED=134

# build OUTPUT [FLAG...]
build() {
    need g++
    g++ -std=c++17 -g -w -fno-builtin -o "$1" "$SOURCE" "${@:2}"
}

# stops MESSAGE COMMAND...
stops() {
    expect_status $ABORTED preloaded FITALLOC_CHECK=on "${@:2}"
    expect_match err "^fitalloc: [a-z_]+\[[0-9]+\]: ${1%%:*}\(0x[0-9a-f]+\): mismatch: a ${1#*: }"
}

passes() {
    expect_status 0 preloaded FITALLOC_CHECK=on "$@"
    expect_no_match err .
}

test_sized_frees_must_give_what_was_asked_for() {
    local sized=$PROGRAMS/guard/sized
    passes "$sized" right
    stops 'free_sized: 100-byte block is freed with size 99$' "$sized" wrong_size
    stops 'free_sized: 5000-byte block is freed with size 100$' "$sized" size_before_realloc
    stops 'free_aligned_sized: 128-byte block with alignment 64 is freed with alignment 32$' "$sized" wrong_alignment
    stops 'free_sized: 128-byte block with alignment 64 is freed with alignment 16$' "$sized" alignment_lost
    expect_status $ABORTED preloaded FITALLOC_CHECK=on "$sized" twice
    expect_match err 'double free'
    expect_status 0 preloaded "$sized" wrong_size
}

test_each_mismatch_is_named() {
    build operators
    local name message
    while read -r name message; do
        stops "$message" ./operators "$name"
    done <<'END'
new_free free: 4-byte block from new must be released with delete$
new_realloc realloc: 4-byte block from new must
new_array_delete delete\[\]: 4-byte block from new must be released with delete$
array_free free: 20-byte block from new\[\] must be released with delete\[\]$
array_delete delete: 20-byte block from new\[\] must
early_delete delete: 12-byte block from new\[\] must
counted_delete delete: 48-byte block from new\[\] must
wide_delete delete: 384-byte block from new\[\] must
malloc_delete delete: 4-byte block from malloc must be released with free$
strdup_array_delete delete\[\]: 4-byte block from malloc must
base_delete delete: 40-byte block from new is deleted with size 8; look for a missing virtual destructor$
array_size delete\[\]: 30-byte block from new\[\] is deleted with size 31
alignment_lost delete: 10-byte block from new with alignment 64 is deleted with no alignment$
alignment_wrong delete: 10-byte block from new with alignment 64 is deleted with alignment 32$
END
    stops 'free: 4-byte' FITALLOC_SITES=2 ./operators new_free
    expect_after err 'noticed at:' "at run_case .*operators.cc:$(grep -n 'the release' "$SOURCE" | cut -d: -f1)\)"
    expect_match err "by run_case .*operators.cc:$(grep -n 'the allocation' "$SOURCE" | cut -d: -f1)\)"
    passes ./operators right
    passes FITALLOC_QUARANTINE=0 FITALLOC_LEAKS=on ./operators right
    expect_status 0 preloaded ./operators new_free
}

test_calls_that_are_bound_at_start_up_are_checked() {
    local flags
    for flags in '-Wl,-z,now -fno-plt' '-no-pie -fno-pie'; do
        # shellcheck disable=SC2086
        build operators $flags
        stops 'delete: 12-byte' ./operators early_delete
        passes ./operators right
    done
}

test_replaced_operators_keep_working() {
    build operators -DREPLACED=0
    passes ./operators right
    build plugin.so -DREPLACED=16 -DPLUGIN -shared -fPIC
    passes "$HOST" right ./plugin.so
    expect_status 0 preloaded "$HOST" right ./plugin.so
}

test_plugin_of_a_c_program_is_checked() {
    build plugin.so -DPLUGIN -shared -fPIC
    passes "$HOST" right ./plugin.so
    stops 'delete: 20-byte' "$HOST" array_delete ./plugin.so
    stops 'free: 4-byte' "$HOST" new_free ./plugin.so
}

test_block_from_a_private_runtime_raises_no_alarm() {
    build private.so -DPLUGIN -shared -fPIC -s -static-libstdc++ -Wl,--exclude-libs,ALL
    passes "$HOST" right ./private.so libstdc++.so.6
}

test_no_operator_is_exported() {
    nm -D "$LIBRARY" >symbols
    expect_no_match symbols ' _Z'
}

test_empty_array_is_held_by_its_end() {
    build operators
    expect_status 0 preloaded FITALLOC_LEAKS=on ./operators keep_empty_arrays
    expect_status 0 preloaded FITALLOC_LEAKS=on FITALLOC_CHECK=on ./operators keep_empty_arrays
    export FITALLOC_LEAKS=on FITALLOC_SITES=2 FITALLOC_SUPPRESSIONS=rules
    echo leak:malloc >rules
    expect_status 23 preloaded ./operators lose_empty_array
    expect_match err 'leaked 8 bytes in 1 block'
    echo 'leak:operator new[]' >rules
    expect_status 0 preloaded ./operators lose_empty_array
}

run_tests
