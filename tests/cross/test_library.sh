#!/usr/bin/env bash
# The aarch64 library under a program, with each page size that aarch64 kernels use.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

CROSS=$BUILD/aarch64

# The Cortex-A53 has the baseline instructions and no more.
emulated() {
    qemu-aarch64 -cpu cortex-a53 "$@"
}

test_every_policy_and_page_size_leaves_a_sound_heap() {
    local policy page
    for page in 4096 16384 65536; do
        for policy in "${POLICIES[@]}"; do
            expect_status 0 emulated -p "$page" -E LD_PRELOAD="$CROSS/libfitalloc.so" \
                -E FITALLOC_POLICY="$policy" -E FITALLOC_DUMP=heap -E FITALLOC_CACHE=off \
                "$CROSS/tests/programs/map/layout" 8000
            expect_equal "$(cat err)" ""
            "$FITALLOC" check heap
            "$FITALLOC" show --json heap >native
            expect_match native "\"policy\": \"$policy\""
            "$FITALLOC" map heap -o map.html
            expect_match map.html "\"cellBytes\":$page,"
            expect_match native '"holes": 200[0-9]\b'
            emulated "$CROSS/fitalloc" show --json heap | cmp - native
            rm heap
        done
    done
}

test_sites_are_unwound() {
    emulated -E LD_PRELOAD="$CROSS/libfitalloc.so" -E FITALLOC_SITES=8 -E FITALLOC_DUMP=heap \
        "$CROSS/tests/programs/map/layout" 10
    expect_status 0 "$FITALLOC" sites --folded heap
    expect_match out 'main.*;plant_culprit'
}

run_tests
