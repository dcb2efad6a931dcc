#!/usr/bin/env bash
# Sites come along in a snap.
# shellcheck source=tests/snap_lib.sh
source "$(dirname "$0")/../snap_lib.sh"
export FITALLOC_ADDR2LINE=true

# Every block's site and requested size, and every site's stack and counts.
sites_of() {
    "$FITALLOC" blocks --json "$1"
    "$FITALLOC" sites --folded "$1"
    "$FITALLOC" sites --folded --by allocations "$1"
    "$FITALLOC" show --json "$1" | jq '.sample_bytes, .rounding_bytes'
}

test_all_sites_or_a_sample_from_a_process_and_its_core() {
    local option
    for option in SITES=on SAMPLE=2K; do
        start env "FITALLOC_$option" "$FITALLOC" run --dump own --dump-on USR2 -- \
            "$TARGETS" idle 5000 200
        "$FITALLOC" snap "$pid" -o living 9>&-
        kill -USR2 "$pid"
        await test -f own.snap1
        gdb_core core
        kill -KILL "$pid"
        expect_end 137
        sites_of own.snap1 >wanted
        expect_match wanted '"site_name": ?"build '
        sites_of living | cmp - wanted
        expect_shown living '.rss_parts.tables > 100000' true
        "$FITALLOC" snap --core core -o dead
        sites_of dead | cmp - wanted
        rm own* core
    done
}

test_the_sites_of_busy_threads() {
    start_scene --sites -- busy 30000
    for _ in 1 2; do
        expect_status 0 "$FITALLOC" snap "$pid" -o heap 9>&-
        expect_equal "$(<err)" ''
        # Each thread may be between taking a block and recording it.
        (($("$FITALLOC" blocks --json --state used heap | grep -vc '"site": \?[1-9]') <= 4))
    done
    expect_status 0 "$FITALLOC" explain "$pid" 9>&-
    finish
    expect_match out '20,000 +build \(targets'
}

run_tests
