#!/usr/bin/env bash
# The library for $PROCESSOR under a program, with each page size that its kernels use.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/cross/processors.sh
source "$ROOT/tests/cross/processors.sh"

CROSS=$BUILD/$PROCESSOR

emulated() {
    "${QEMU[@]}" "$@"
}

test_every_policy_and_page_size_leaves_a_sound_heap() {
    local policy page
    for page in "${PAGE_SIZES[@]}"; do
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

test_the_library_needs_only_libc() {
    readelf -d "$CROSS/libfitalloc.so" | grep NEEDED | grep -v '\[ld' >needed
    expect_equal "$(grep -o '\[.*' needed)" '[libc.so.6]'
}

test_the_leak_scan_finds_the_roots() {
    local scanned=(-E LD_PRELOAD="$CROSS/libfitalloc.so" -E FITALLOC_LEAKS=on -E FITALLOC_SITES=1
        "$CROSS/tests/programs/guard/leaky_threads")
    expect_status 0 emulated "${scanned[@]}" keep_in_register
    expect_no_match err .
    expect_status 0 emulated "${scanned[@]}" keep_across_fork
    expect_no_match err .
    expect_status 23 emulated "${scanned[@]}" lose_in_sleeper
    expect_match err 'leaked 100 bytes in 1 block'
}

if [[ $PROCESSOR == aarch64 ]]; then
    test_signed_return_addresses_are_unwound() {
        aarch64-linux-gnu-gcc -O1 -g -fno-builtin -D_GNU_SOURCE -mbranch-protection=pac-ret \
            -I"$ROOT/tests/programs" -o signed "$ROOT/tests/programs/map/layout.c"
        qemu-aarch64 -cpu max,pauth-impdef=on -E LD_PRELOAD="$CROSS/libfitalloc.so" -E FITALLOC_SITES=8 \
            -E FITALLOC_DUMP=heap ./signed 10
        expect_status 0 "$FITALLOC" sites --folded heap
        expect_match out '^_start;.*;main;plant_culprit'
    }
fi

run_tests
