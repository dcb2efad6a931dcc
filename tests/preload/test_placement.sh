#!/usr/bin/env bash
# The placement rules hold through the preloaded malloc.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

# expect_choices SCENARIO POLICY HOLES: the sizes of the holes taken, at three scales.
expect_choices() {
    local scale cache
    for scale in 16 1024 65536; do
        for cache in on off; do
            succeeds FITALLOC_POLICY="$2" FITALLOC_CACHE=$cache "$BIN/placement" "$1" $scale
            expect_equal "$(<out)" "$3"
        done
    done
}

# Holes: 100, 500, 200, 300, 600. Requests: 212, 417, 112, 426. The arena grows for a refused one.
test_textbook_exercise() {
    expect_choices textbook first '500, 600, 288, refused'
    expect_choices textbook best '300, 500, 200, 600'
    expect_choices textbook worst '600, 500, 388, refused'
    expect_choices textbook next '500, 600, 288, refused'
}

# The same holes. Requests: 50, 50, 250, 50, 60, 200.
test_requests_that_tell_all_four_policies_apart() {
    expect_choices rover next '100, 500, 300, 600, 450, 200'
    expect_choices rover first '100, 50, 500, 250, 200, 200'
    expect_choices rover best '100, 50, 300, 50, 200, 500'
    expect_choices rover worst '600, 550, 500, 500, 450, 390'
}

test_next_fit_is_the_default() {
    succeeds "$BIN/placement" rover 16
    expect_equal "$(<out)" '100, 500, 300, 600, 450, 200'
}

test_a_free_merges_at_once() {
    each_setting succeeds "$BIN/placement" merging
}

test_the_arena_grows_by_what_the_request_lacks() {
    each_setting succeeds "$BIN/placement" growth
}

test_caching_starts_after_256_blocks_or_never() {
    succeeds "$BIN/placement" merged_frees
    (($(<out) >= 256 && $(<out) < 300)) || fail "$(<out) frees merged at once"
    succeeds FITALLOC_CACHE=off "$BIN/placement" merged_frees
    expect_equal "$(<out)" 10000
}

run_tests
