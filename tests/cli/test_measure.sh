#!/usr/bin/env bash
# `fitalloc compare --measure`. What follows from given times is in tests/unit/test_advice.c.
# shellcheck disable=SC2317 # run_tests calls the tests by name
# shellcheck disable=SC2016 # the inner shells expand their own variables
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
need jq perl

MEASURE=("$FITALLOC" compare --measure --runs 3)

test_each_run_has_exactly_its_settings() {
    expect_status 0 preloaded FITALLOC_POLICY=worst FITALLOC_CACHE=off FITALLOC_DUMP=heap \
        FITALLOC_HUGE_PAGES=off "${MEASURE[@]}" --no-cache --json -- \
        sh -c 'echo noisy; echo "${LD_PRELOAD##*/}:$FITALLOC_POLICY:$FITALLOC_CACHE:$FITALLOC_HUGE_PAGES" >>log'
    expect_equal "$(sort log | uniq -c | xargs)" \
        "4 :::off $(printf '3 libfitalloc.so:%s:off\n' {best,first,next,worst}:{,off} | xargs)"
    expect_equal "$(jq -c '[.runs, (.measured, .measured_without_caches | keys_unsorted)]' out)" \
        '[3,["glibc","next","first","best","worst"],["next","first","best","worst"]]'
    expect_match out 'holds with FITALLOC_HUGE_PAGES=off'
    [[ ! -e heap ]]
}

test_the_peak_rss_is_the_programs_own() {
    expect_status 0 "${MEASURE[@]}" --json -- perl -e '$a = "x"; $a x= $ENV{FITALLOC_POLICY} eq "best" ? 1 : 2e7'
    expect_equal "$(jq -c '.measured | [.best.rss_change < -0.5, .first.rss_change,
        (.next.peak_rss_bytes - .best.peak_rss_bytes) / 2e7 > 0.9]' out)" '[true,0,true]'
}

test_the_table() {
    expect_status 0 "$FITALLOC" compare --measure -- true $'\e[2J'
    expect_match out '^measured +5 runs of each'
    expect_match out '^best +[0-9.]+ s +[0-9]+% +[^ ]+ +[0-9.]+ [KM]iB +[0-9]+% +noise$'
    expect_match out 'too short to time'
    expect_no_match out $'\e'
}

test_every_run_reads_the_same_input() {
    seq 50000 | tee copy >input
    expect_status 0 "${MEASURE[@]}" -- cmp - input <copy
    seq 50000 | expect_status 0 "${MEASURE[@]}" -- cmp - input
    # A pipe that never ends, and one that nobody writes to.
    expect_status 0 "${MEASURE[@]}" -- sh -c 'head -n 1 | grep -x y' < <(yes)
    mkfifo idle
    expect_status 0 "${MEASURE[@]}" -- true <>idle
}

test_a_policy_that_fails_is_left_out() {
    expect_status 0 "${MEASURE[@]}" -- sh -c '[ "$FITALLOC_POLICY" != worst ]'
    expect_match out '^worst +failed$'
    expect_match out 'With FITALLOC_POLICY=worst, the program exited with status 1'
}

# expect_no_advice STATUS MESSAGE PROGRAM...
expect_no_advice() {
    expect_status "$1" "${MEASURE[@]}" -- "${@:3}"
    expect_match err "$2"
    [[ ! -s out ]]
}

test_no_advice_from_runs_that_fail() {
    expect_no_advice 1 'exited with status 3 on glibc' sh -c 'echo why >&2; exit 3'
    expect_match err '^why$'
    expect_no_advice 1 'signal \(Killed\) on fitalloc' sh -c '[ -z "$LD_PRELOAD" ] || kill -9 $$'
    expect_no_advice 1 'though its first run on glibc succeeded' mkdir once
    expect_no_advice 1 'stopped by a signal' sh -c 'trap "" TERM; kill $PPID'
    expect_no_advice 1 'statically linked' /sbin/ldconfig --version
    expect_no_advice 127 'cannot run ./missing' ./missing
}

test_usage() {
    expect_status 2 "$FITALLOC" compare --measure "$ROOT/tests/data/sample.rep"
    expect_status 2 "$FITALLOC" compare --measure -o page.html -- true
    expect_status 2 "$FITALLOC" compare --measure --runs 2 -- true
    expect_status 2 "$FITALLOC" compare --runs 3 -- true
    expect_status 2 "$FITALLOC" compare --no-cache -- true
}

run_tests
