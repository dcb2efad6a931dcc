#!/usr/bin/env bash
# The options take every spelling, and a mistake costs one line.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

readonly ON=(on 1 yes true ON ' Yes ' $'TRUE\r') OFF=(off 0 no false OFF ' No ' $'\tFalse')
readonly SWITCH_CHOICES='one of on, off, 1, 0, yes, no, true, false'

expect_only_the_summary() {
    expect_no_match err '^fitalloc: FITALLOC_'
    expect_match err "$1"
}

test_policy_spellings() {
    for policy in "${POLICIES[@]}"; do
        for value in "$policy"{,-fit,_fit,fit} " ${policy^^} " "${policy^}-Fit"; do
            succeeds FITALLOC_STATS=on FITALLOC_POLICY="$value" true
            expect_only_the_summary "policy $policy fit"
        done
    done
}

test_switch_spellings() {
    for value in "${ON[@]}"; do
        succeeds FITALLOC_STATS="$value" FITALLOC_CACHE="$value" true
        expect_only_the_summary 'caches on'
    done
    for value in "${OFF[@]}"; do
        succeeds FITALLOC_STATS=on FITALLOC_CACHE="$value" true
        expect_only_the_summary 'caches off'
        succeeds FITALLOC_STATS="$value" true
        expect_equal "$(<err)" ''
    done
}

test_size_spellings() {
    for value in 4194304 4096{K,k,KB,KiB} 4{M,m,MB,MiB,mib} ' 4 MB '; do
        succeeds FITALLOC_ARENA_MAX="$value" "$BIN/limits" run_out 3 4
        expect_equal "$(<err)" ''
    done
    for value in 1{G,GB,GiB}; do
        succeeds FITALLOC_ARENA_MAX="$value" "$BIN/limits" grow 1008
        expect_status 1 guarded FITALLOC_ARENA_MAX="$value" "$BIN/limits" grow 1040
        expect_match err 'failed: malloc'
    done
}

test_a_bad_policy_runs_on_next_fit() {
    for value in bset bes bestest fit best-fit- 'best worst' 1; do
        succeeds FITALLOC_POLICY="$value" "$BIN/placement" rover 16
        expect_equal "$(<err)" \
            "fitalloc: FITALLOC_POLICY=$value is not one of next, first, best, worst; using next"
        expect_equal "$(<out)" '100, 500, 300, 600, 450, 200'
    done
}

test_a_bad_switch_runs_on_the_default() {
    succeeds FITALLOC_STATS=2 true
    expect_equal "$(<err)" "fitalloc: FITALLOC_STATS=2 is not $SWITCH_CHOICES; using off"
    succeeds FITALLOC_CACHE=of "$BIN/placement" merged_frees
    expect_equal "$(<err)" "fitalloc: FITALLOC_CACHE=of is not $SWITCH_CHOICES; using on"
    (($(<out) < 10000)) || fail "the caches were off"
}

test_a_bad_size_sets_no_limit() {
    for value in -1 M 4X 4MM 4,5M 18446744073709551617 17179869185G; do
        succeeds FITALLOC_ARENA_MAX="$value" "$BIN/limits" grow 2048
        expect_equal "$(wc -l <err)" 1
        expect_match err "^fitalloc: FITALLOC_ARENA_MAX=$value is not a size such as .*512K"
    done
}

test_an_unknown_name_lists_the_known_ones() {
    for name in FITALLOC_POLCY FITALLOC_POLICYX FITALLOC_policy FITALLOC_; do
        succeeds $name=best "$BIN/placement" rover 16
        expect_equal "$(wc -l <err)" 1
        expect_match err "^fitalloc: $name is not one of FITALLOC_POLICY, .*FITALLOC_STATS"
        expect_equal "$(<out)" '100, 500, 300, 600, 450, 200'
    done
}

test_a_hostile_value_stays_one_line_of_text() {
    succeeds FITALLOC_POLICY=$'a\nb\e[2J%s%n' true
    expect_match err '=a\\nb\\x1b\[2J%s%n is not one of'
    succeeds FITALLOC_POLICY="$(printf '%050000d' 0)" true
    expect_equal "$(wc -l <err)" 1
    expect_match err 'next, first, best, worst; using next$'
}

test_options_are_read_once() {
    # shellcheck disable=SC2016
    succeeds FITALLOC_STATS=on perl -e '$ENV{FITALLOC_POLICY} = "best"; @a = map { "x" x $_ } 1..999'
    expect_summary next
}

run_tests
