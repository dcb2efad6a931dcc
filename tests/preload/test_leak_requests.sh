#!/usr/bin/env bash
# Leak checks that a signal or the program asks for, and what programs tell LeakSanitizer.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

SANITIZED=$PROGRAMS/guard/sanitized
SERVER=$PROGRAMS/guard/server
TERMINATED=143

# checked STATUS CASE [NUMBER]
checked() {
    expect_status "$1" preloaded FITALLOC_LEAKS=on FITALLOC_SITES="${DEPTH:-1}" "$SANITIZED" "${@:2}"
}

# served STATUS CASE SIGNAL
served() {
    expect_status "$1" timeout -s KILL 120 env LD_PRELOAD="$LIBRARY" FITALLOC_LEAKS_ON="$3" \
        FITALLOC_SITES=1 "$SERVER" "$2" "$(kill -l "$3")"
}

# expect_totals BYTES...: one for each report.
expect_totals() {
    expect_equal "$(sed -En 's/.*: leaked ([0-9]+) bytes? .*/\1/p' err | xargs)" "$*"
}

test_programs_own_suppressions_count_beside_the_users() {
    checked 23 suppressed_and_not
    expect_totals 100
    echo 'leak:^lose$' >rules
    FITALLOC_SUPPRESSIONS=rules checked 0 suppressed_and_not
    checked 0 turn_off
    expect_no_match err .
}

test_ignored_block_keeps_what_it_holds() {
    local offset
    for offset in 0 17 4999; do
        FITALLOC_POLICY=first checked 23 ignore $offset
        expect_totals 100
    done
    expect_status 0 preloaded "$SANITIZED" ignore
}

test_disabling_nests_and_is_for_one_thread() {
    checked 23 disable
    expect_totals 100
}

test_program_may_ask_for_a_check() {
    checked 23 check_twice
    expect_totals 100 100
    expect_equal "$(<out)" 'went on'
    checked 0 check_early
    expect_no_match err .
}

test_suppression_may_name_a_frame_far_out() {
    echo 'leak:^lose_deep_down$' >rules
    local depth
    for depth in 25 200; do
        DEPTH=on FITALLOC_SUPPRESSIONS=rules checked 0 lose_deep_down $depth
    done
}

test_suppression_may_name_the_allocation_function() {
    local pair
    for pair in malloc:1 calloc:300000 realloc:20 aligned_alloc:4096; do
        echo "leak:${pair%:*}" >rules
        FITALLOC_SUPPRESSIONS=rules checked 23 lose_by_each_call
        expect_totals $((304117 - ${pair#*:}))
    done
}

test_fatal_signal_checks_and_then_ends_the_process() {
    served $TERMINATED unhandled TERM
    expect_totals 100
    expect_no_match out .
    FITALLOC_DUMP=heap served $TERMINATED clean TERM
    expect_match err 'checked on SIGTERM: nothing is lost$'
    [[ -s heap ]]
}

test_other_signals_check_and_go_on() {
    local pair
    for pair in unhandled:USR2 unhandled:WINCH ignoring:TERM; do
        served 23 "${pair%:*}" "${pair#*:}"
        expect_totals 100 200
        expect_equal "$(<out)" $'went on\nwent on'
    done
    expect_status 0 "$FITALLOC" run --leaks-on TERM,USR2 -- "$SERVER" clean "$(kill -l USR2)"
    expect_match err 'checked on SIGUSR2'
}

test_programs_handler_runs_after_the_check() {
    served 23 handling TERM
    expect_totals 100 100
    served $TERMINATED handling_once TERM
    expect_totals 100
    expect_equal "$(<out)" 'went on'
}

test_signal_inside_the_allocator_is_neither_lost_nor_misjudged() {
    local check
    for check in off on; do
        FITALLOC_CHECK=$check served 0 busy ALRM
        expect_equal "$(sed 's/.*: checked/checked/' err | uniq -c | xargs)" \
            '30 checked on SIGALRM: nothing is lost'
    done
}

test_bad_list_of_signals_is_named() {
    expect_status 0 preloaded FITALLOC_LEAKS_ON=TERM,KILL /bin/true
    expect_match err '^fitalloc: FITALLOC_LEAKS_ON=TERM,KILL is not a list of signals'
}

run_tests
