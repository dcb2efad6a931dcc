#!/usr/bin/env bash
# FITALLOC_FAIL_AT, and `fitalloc run --fail-each`.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/programs/guard/lines.sh
source "$ROOT/tests/programs/guard/lines.sh"

FRAGILE=$PROGRAMS/guard/fragile

# each STATUS [FLAG...] -- COMMAND...
each() {
    expect_status "$1" "$FITALLOC" run --fail-each --sites=2 "${@:2}"
}

test_only_the_nth_request_fails() {
    local n=0 wanted
    for wanted in ++++++ -+++++ +-++++ ++-+++ +++-++ ++++-+ +++++- ++++++; do
        expect_status 0 preloaded FITALLOC_FAIL_AT=$((n++)) "$FRAGILE" each_call
        expect_equal "$(cat out err)" "$wanted"
    done
}

test_one_request_fails_among_threads() {
    expect_status 0 "$FITALLOC" run --fail-at 4000 -- "$FRAGILE" threaded
    expect_equal "$(cat out)" -
}

test_failure_is_announced_with_sites() {
    expect_status 139 "$FITALLOC" run --fail-at 2 --sites=1 -- "$FRAGILE" careless 1
    expect_after err 'failing request 2, for 20 bytes' "$(line_of fragile 'the crash')"
}

test_failure_is_counted_and_dumped() {
    need jq
    expect_status 0 "$FITALLOC" run --fail-at 3 --stats --dump heap --dump-on oom -- "$FRAGILE" each_call
    expect_match err ' 1 failed,'
    expect_equal "$("$FITALLOC" show --json heap.oom | jq -c '[.failed_request, .used_blocks]')" '[5000,2]'
}

test_careful_program_passes() {
    each 0 -- "$FRAGILE" careful
    expect_equal "$(cat out err)" '5 requests failed in turn: the program handled 5'
}

test_crashes_are_listed_by_site() {
    expect_status 1 "$FITALLOC" run --fail-each -- "$FRAGILE" careless 3
    expect_after out '^crash \(SIGSEGV\) with --fail-at 2, a request for 20 bytes, and 2 more from this site$' \
        "at unchecked .*$(line_of fragile 'the crash')"
    expect_match out '^5 requests failed in turn: the program handled 2, but not 3 from 1 site$'
    expect_no_match out ' checked'
    expect_no_match err .
}

test_hang_is_listed_and_killed() {
    cp "$FRAGILE" "hanging$$"
    each 1 --time-limit 2 -- "./hanging$$" hanging
    expect_after out '^hang \(over 2 s\) with --fail-at 2,' "$(line_of fragile 'the hang')"
    expect_match out 'not 2 from 2 sites$'
    ! pgrep -x "hanging$$" || fail "a run is left"
}

test_leak_on_a_failure_path_is_listed() {
    each 0 -- "$FRAGILE" leaking
    each 1 --leaks -- "$FRAGILE" leaking
    expect_after out '^leak with --fail-at 2,' "$(line_of fragile 'the leak')"
}

test_leak_is_a_finding_whatever_the_status() {
    local status
    for status in 1 23; do
        each 1 --leaks --leaks-exit 0 -- "$FRAGILE" leaking_with_status $status
        expect_match out '^leak with --fail-at 2,'
        expect_match out 'handled 1, but not 1 from 1 site$'
    done
    each 0 --leaks -- "$FRAGILE" leaving_at_once
    expect_match out '^1 run had no leak check'
}

test_requests_of_a_child_are_tried_one_at_a_time() {
    each 1 -- "$FRAGILE" careless_child
    expect_after out '^crash \(SIGSEGV\) with --fail-at 1,' "$(line_of fragile 'the crash')"
    expect_match out '^2 requests failed in turn: the program handled 1,'
}

test_each_run_reads_the_whole_input_file() {
    echo -n x >input
    each 1 -- "$FRAGILE" careless_after_input <input
    expect_match out '^crash \(SIGSEGV\) with --fail-at 2,'
}

test_program_that_is_broken_anyway_is_refused() {
    each 1 -- "$FRAGILE" broken
    expect_match err 'crash \(SIGABRT\) even though no request fails'
    each 1 --time-limit 1 -- sleep 100
    expect_match err 'hang \(over 1 s\) even though no request fails; raise --time-limit'
    each 127 -- ./absent
    expect_match err 'cannot run ./absent: No such file'
}

test_program_that_does_not_load_the_library_is_refused() {
    echo 'int main(void) { return 0; }' | cc -static -x c -o static -
    each 1 -- ./static
    expect_match err 'did not load the library'
}

test_termination_ends_the_run_too() {
    "$FITALLOC" run --fail-each -- sh -c 'echo $$ >pid; exec sleep 100' &
    local command=$! status=0
    until [[ -s pid ]]; do sleep 0.05; done
    kill -TERM "$command"
    wait "$command" || status=$?
    expect_equal "$status" 143
    [[ ! -e /proc/$(cat pid) ]] || fail "the run is left"
}

test_progress_shows_on_a_terminal() {
    need script
    expect_status 1 script -qec "$FITALLOC run --fail-each --sites=1 --time-limit 2 -- $FRAGILE hanging" /dev/null
    expect_match out 'failing request [0-9]+ of [0-9]+; [0-9] bad sites? so far'
}

run_tests
