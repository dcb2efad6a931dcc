#!/usr/bin/env bash
# How `show` explains the RSS.
# shellcheck disable=SC2317 # run_tests calls the tests by name
# shellcheck source=tests/dump_lib.sh
source "$(dirname "$0")/../dump_lib.sh"

MIB=1048576

# explained SCENE [FLAG...]: leaves the text in out, and checks that the parts add up.
explained() {
    "$FITALLOC" run --dump heap --dump-on USR2 "${@:2}" -- "$PROGRAMS/dumps/footprints" "$1"
    expect_shown heap.snap1 '(.rss_parts | add) == .rss_bytes' true
    "$FITALLOC" show heap.snap1 >out
    (($(wc -L <out) <= 80)) || fail "too wide: $(<out)"
}

# expect_cause PART LEAST_MIB MOST_MIB
expect_cause() {
    expect_shown heap.snap1 .main_cause "$1"
    expect_shown heap.snap1 ".rss_parts.$1 / $MIB | if . >= $2 and . <= $3 then true else . end" true
}

test_returnable_pages_are_those_that_a_trim_returns() {
    explained returnable --no-cache
    expect_cause returnable 23 26
    expect_match out '^Main cause: .* of whole free pages, which are returnable'
    expect_match out '^malloc_trim\(0\)'
    expect_shown heap.snap2 '[.returnable_bytes, .main_cause]' '[0,"pinned"]'
    expect_shown heap.snap1 '.resident_bytes - .returnable_bytes' \
        "$("$FITALLOC" show --json heap.snap2 | jq .resident_bytes)"
}

test_pinned_pages() {
    explained pinned --no-cache --sites
    expect_cause pinned 23.5 24.5
    expect_match out '^Main cause: .* pinned by surviving blocks'
    head -n 8 out >headline
    expect_match headline 'from leave_survivors'
}

test_tags() {
    explained tags
    expect_cause tags 4 4.1
    expect_match out '^Main cause: 4.0 MiB in tags, on 524,288 blocks'
}

test_only_data_is_tightly_packed() {
    explained data
    expect_match out '^It is tightly packed. The largest part that is not data is'
    expect_shown heap.snap1 ".rss_parts.data / $MIB | round" 64
}

# Most kernels leave them out of the RSS, but some have no shared page of zeros.
test_pages_that_were_only_read_count_as_the_kernel_counts_them() {
    explained only-read
    expect_shown heap.snap1 ".rss_bytes - .rss_parts.data < 4 * $MIB and .rss_parts.files > $MIB / 2" true
}

test_each_kind_of_mapping() {
    local kind
    for kind in shared files stacks mappings; do
        explained "$kind"
        expect_cause "$kind" 32 35
        expect_match out '^Main cause: .*, outside the heap'
        expect_no_match out 'tightly packed'
    done
    expect_match out '\+1.0 GiB not resident'
}

# Sites cost 4 bytes for each 32 of the arena.
test_our_tables_are_not_blamed_on_the_program() {
    explained tags --sites
    expect_shown heap.snap1 ".rss_parts | [.tables > 2 * $MIB, .mappings + .stacks < $MIB]" '[true,true]'
}

test_a_dump_without_the_kinds_of_mapping() {
    local dump=$ROOT/tests/data/dumps/elsewhere-1.dump
    expect_shown "$dump" '[(.rss_parts | add) == .rss_bytes, .main_cause, .returnable_bytes]' '[true,"outside",0]'
    "$FITALLOC" show "$dump" >out
    expect_match out '^Main cause: 201.. MiB outside the heap'
}

# Pages 0 to 3 and 8 to 11 are resident, and no block lies on the last five of those.
test_a_dump_without_an_rss() {
    expect_shown "$ROOT/tests/data/dumps/format-1.dump" '[.rss_parts, .returnable_bytes, .main_cause]' \
        '[null,20480,"returnable"]'
}

run_tests
