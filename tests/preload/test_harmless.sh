#!/usr/bin/env bash
# What runs on glibc's malloc runs on the library, in about as much memory.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

holds_with_and_without_caches() {
    succeeds "$@"
    succeeds FITALLOC_CACHE=off FITALLOC_POLICY=best "$@"
}

# median COMMAND...: of the numbers that it prints in $RUNS runs.
median() {
    local run runs=${RUNS:-1} figures=()
    for ((run = 0; run < runs; run++)); do
        figures+=("$("$@")") || fail "status $? from: $*"
    done
    printf '%s\n' "${figures[@]}" | sort -n | sed -n "$((runs / 2 + 1))p"
}

# expect_footprint PERCENT KIB ARGUMENT...: the peak RSS is within that of glibc's, plus so much.
expect_footprint() {
    local on_glibc here
    on_glibc=$(median "$BIN/footprint" "${@:3}")
    here=$(median guarded "$BIN/footprint" "${@:3}")
    ((on_glibc > 0 && here > 0 && here <= on_glibc * $1 / 100 + $2)) || fail "$here KiB, and $on_glibc on glibc: ${*:3}"
}

test_random_calls_take_little_more_than_on_glibc() {
    expect_footprint 125 16384 1 100 22 1500 sparse
    expect_footprint 125 16384 2 1000 17 15000 sparse
    expect_footprint 125 16384 3 20000 11 300000 sparse
    expect_footprint 125 16384 4 300 18 5000 dense
}

# How many pages of the libraries come in depends on their random addresses, by 200 KiB or so.
test_a_small_heap_stays_within_1_mib_of_glibc_however_it_churns() {
    local RUNS=15
    expect_footprint 100 1024 5 4000 5 1000000 dense
    expect_footprint 100 1024 6 300 11 500000 dense
    expect_footprint 100 1024 7 40 13 100000 dense
}

test_leaks_and_dumps_get_past_a_mapping_in_the_way() {
    expect_status 23 "$FITALLOC" run --leaks --dump heap -- "$BIN/obstacle"
    expect_match err 'leaked 100 bytes in 1 block '
    expect_status 0 "$FITALLOC" check heap
    "$FITALLOC" show --json heap >json
    (($(jq -e .rss_parts.cached json) < 1 << 20)) || fail "$(jq .rss_parts json)"
}

# host.c opens plugin.so from the folder that only its own RUNPATH names.
build_deep_plugin() {
    need cc
    mkdir plugins
    cc -shared -fPIC -o plugins/plugin.so "$DATA/deep_plugin.c"
    # shellcheck disable=SC2016
    cc -o host "$DATA/deep_host.c" -Wl,--enable-new-dtags,-rpath,'$ORIGIN/plugins' "$@"
}

test_a_deeply_bound_plugin_shares_blocks_with_its_host() {
    build_deep_plugin
    for how in now lazy dlmopen; do
        each_path succeeds ./host $how
    done
    FITALLOC_CHECK=on succeeds ./host now
}

test_so_it_does_with_a_host_at_a_fixed_address() {
    build_deep_plugin -no-pie -fno-pie
    succeeds ./host now
}

test_aligned_alloc_follows_the_glibc_that_it_runs_on() {
    need cc
    cc -o odd "$DATA/odd_alignment.c" -fno-builtin -rdynamic
    succeeds ./odd 2.37
    expect_equal "$(<out)" served
    succeeds ./odd 2.38
    expect_equal "$(<out)" refused
}

scenarios_as_tests harmless holds_with_and_without_caches
run_tests
