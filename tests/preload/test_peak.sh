#!/usr/bin/env bash
# PATH.peak is within an eighth of the truth at any instant.
# shellcheck disable=SC2317 # run_tests calls the tests by name
# shellcheck source=tests/dump_lib.sh
source "$(dirname "$0")/../dump_lib.sh"

# killed_in SCENE [FLAG...]
killed_in() {
    rm -f heap* at.*
    expect_status 137 "$FITALLOC" run --dump heap --dump-on peak "${@:2}" -- "$PROGRAMS/dumps/growth" "$1"
}

# expect_close SCENE [FLAG...]: at every instant that the scene has sampled.
expect_close() {
    local file
    killed_in "$@"
    for file in at.*; do
        echo "${file#at.}"
        "$FITALLOC" show --json "$file"
    done >shown
    expect_equal "$(jq -nc '[inputs as $held | input | select($held > .used_bytes * 9 / 8) |
        [$held, .used_bytes]]' shown)" '[]'
}

test_a_heap_that_only_grows() {
    expect_close small
    expect_close zeroed-and-aligned
    expect_close resized
    expect_close at-once
}

test_growth_in_threads() {
    expect_close threads
}

test_growth_inside_an_old_arena() {
    expect_close again
}

test_a_child_that_stays_below_its_parents_old_peak() {
    expect_close child --policy best
}

test_a_larger_arena_that_holds_little_is_no_peak() {
    killed_in arena-alone
    expect_shown heap.peak '[.used_blocks, .used_bytes == .peak_used_bytes]' '[20000,true]'
}

test_a_larger_arena_that_is_resident_is_one() {
    killed_in fragments --no-cache
    expect_shown heap.peak '[.arena_bytes > 24000000 * 8 / 9, .main_cause]' '[true,"pinned"]'
}

test_a_kill_during_the_writing_leaves_the_last_peak_and_no_litter() {
    need strace
    expect_status 137 strace -o /dev/null -e inject=write:signal=KILL:when=30 -E LD_PRELOAD="$LIBRARY" \
        -E FITALLOC_DUMP=heap -E FITALLOC_DUMP_ON=peak "$LAYOUTS" crumbs 100000
    expect_files heap.peak
    "$FITALLOC" check heap.peak
}

test_where_a_file_cannot_be_made_without_a_name() {
    need strace
    strace -o /dev/null -e inject=linkat:error=EPERM -E LD_PRELOAD="$LIBRARY" -E FITALLOC_DUMP=heap \
        "$LAYOUTS" crumbs 1000
    expect_files heap
    expect_shown heap .used_blocks 1000
}

run_tests
