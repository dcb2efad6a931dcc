#!/usr/bin/env bash
# Huge pages are filled ahead of a heap whose blocks are written.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

test_the_same_holds_without_caches() {
    local name
    for name in written_blocks_of_a_few_pages_get_huge_pages written_blocks_of_a_megabyte_get_huge_pages \
        unwritten_blocks_after_written_ones_cost_little so_do_unwritten_phases_among_written_ones \
        so_do_those_that_would_land_between_aligned_ones calloc_is_zero_on_pages_that_were_filled_ahead; do
        succeeds FITALLOC_CACHE=off "$BIN/ahead" "$name"
    done
}

scenarios_as_tests ahead succeeds
run_tests
