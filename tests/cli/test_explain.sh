#!/usr/bin/env bash
# `fitalloc explain`.
# shellcheck source=tests/snap_lib.sh
source "$(dirname "$0")/../snap_lib.sh"

SUSPECTS=$PROGRAMS/dumps/suspects
SIZE='[0-9.]+ .?i?B'
# Files and lines are slow to find, and only the first test needs them.
export FITALLOC_ADDR2LINE=true

# expect_answer FILE: one screen, and the files that it names. Sets $dump.
expect_answer() {
    (($(wc -l <"$1") <= 50 && $(wc -L <"$1") <= 80)) || fail "too large: $(<"$1")"
    dump=$(sed -n 's/^Dump: //p' "$1")
    "$FITALLOC" show "$dump" >/dev/null
    expect_match "$(sed -n 's/^Page: //p' "$1")" '</html>'
}

expect_hoarder() {
    expect_answer "$1"
    expect_match "$1" '^Main cause: the data itself'
    expect_match <(grep -A2 '^Who holds the data' "$1") "^ +2[1-4]\.. MiB +2[1-4]\.. MiB +3.. +hoard \(suspects"
}

test_the_cause_and_the_culprits() {
    unset FITALLOC_ADDR2LINE
    expect_status 0 "$FITALLOC" explain -- "$SUSPECTS" data
    expect_equal "$(<err)" ''
    expect_hoarder out
    expect_match out "^ +$SIZE +1.0 GiB +1 +reserve \(suspects.c:"
    expect_match <(grep -A1 '^Who allocates most often, of 20,... allocations' out) '^ +98..% +fidget \(suspects.c:'
    expect_no_match out 'The program|largest of'
    expect_match <(echo "$dump") '^fitalloc-suspects/heap\.[0-9]+(\.peak)?$'
}

test_survivors_are_named_where_they_are_the_cause() {
    expect_status 0 env FITALLOC_CACHE=off "$FITALLOC" explain "$SUSPECTS" pinned
    expect_answer out
    expect_match out '^Main cause: .* pinned by surviving blocks'
    expect_match <(grep -m1 -A2 '^Who' out) '3,000 +survive \(suspects'
}

test_growth_after_the_peak_and_corruption_come_from_the_last_dump() {
    expect_status 0 "$FITALLOC" explain -- "$SUSPECTS" mapped
    expect_match out '^Main cause: 32.. MiB of other mappings'
    expect_status 134 env FITALLOC_CACHE=off "$FITALLOC" explain -- "$SUSPECTS" overrun -6
    expect_answer out
    expect_match out 'Look for a write past the end of'
}

test_every_ending() {
    local ending
    for ending in '3 3 exited with status 3' '-11 139 killed by SIGSEGV' '-9 137 killed by SIGKILL'; do
        read -r how status words <<<"$ending"
        expect_status "$status" "$FITALLOC" explain -- "$SUSPECTS" data "$how"
        expect_hoarder out
        expect_match out "^The program (was )?$words"
    done
    expect_equal "$(echo fitalloc-*)" 'fitalloc-suspects fitalloc-suspects-2 fitalloc-suspects-3'
}

test_an_interrupt_ends_the_program_and_not_the_answer() {
    need setsid
    local whom
    for whom in '' -; do
        start setsid env --default-signal "$FITALLOC" explain -- "$SUSPECTS" data wait
        kill -INT -- "$whom$pid"
        expect_end 130
        expect_hoarder said
        expect_match said 'killed by SIGINT'
    done
}

test_what_a_killed_command_left_can_be_explained() {
    start setsid "$FITALLOC" explain -- "$SUSPECTS" data wait
    kill -KILL -- "-$pid"
    expect_end 137
    expect_status 0 "$FITALLOC" explain fitalloc-suspects/
    expect_hoarder out
    expect_status 0 "$FITALLOC" explain "$dump"
    expect_hoarder out
}

test_the_largest_child_and_the_others() {
    expect_status 0 "$FITALLOC" explain -- "$SUSPECTS" children
    expect_answer out
    expect_match out "^process $(head -n 1 out) "
    expect_match out 'the largest of 9 processes'
    expect_equal "$(sed -n '/peak RSS/,$p' out | grep -cE "^ +$SIZE +$SIZE +[0-9]+  ")" 5
    expect_match out '^  and 3 more'
}

test_a_process_that_runs_on() {
    mkfifo input
    exec 9<>input
    # shellcheck disable=SC2016 # the inner shell expands it
    expect_status 0 "$FITALLOC" explain -- sh -c \
        '"$0" data wait <input >said & until grep -qs ready said; do sleep 0.01; done' "$SUSPECTS" 9>&-
    expect_hoarder out
    expect_match out "^Process [0-9]+ is still running: 'fitalloc explain [0-9]+'"
    pid=$(sed -En 's/^Process ([0-9]+) is still.*/\1/p' out)
    exec 9>&-
    await test -f "fitalloc-sh/heap.$pid"
}

test_a_sample_is_marked() {
    expect_status 0 "$FITALLOC" explain --sample=32K -- "$SUSPECTS" data
    expect_match out '^ +~2[1-4]\.. MiB +~2[1-4]\.. MiB +~3.. +hoard'
    expect_match out '^Figures with ~ are estimated'
    expect_shown "$(sed -n 's/^Dump: //p' out)" '[.estimated, .sample_bytes, .rounding_bytes]' '[true,32768,null]'
}

test_a_pid_and_a_core() {
    start "$FITALLOC" run -- "$SUSPECTS" data wait
    expect_status 0 "$FITALLOC" explain "$pid" -o mine 9>&-
    gdb_core core
    finish
    expect_answer out
    expect_equal "$dump" "mine/heap.$pid"
    expect_match out '^Main cause: the data itself'
    expect_match out 'start it with FITALLOC_SAMPLE=on'
    local words
    for words in core '--core core'; do
        # shellcheck disable=SC2086
        expect_status 0 "$FITALLOC" explain $words
        expect_answer out
        expect_match out '^The arena is 1.0 GiB'
    done
}

test_the_folder_and_the_programs_own_streams() {
    mkdir '50%p off'
    echo mine >'50%p off/heap.1'
    "$FITALLOC" explain -o '50%p off/' -- "$SUSPECTS" data >/dev/null 2>err
    expect_match err "^Dump: '50%p off/heap"
    echo typed | "$FITALLOC" explain -o '50%p off' cat -u >out 2>err
    expect_equal "$(head -n 1 out)" typed
    expect_no_match out 'largest of|hoard'
    expect_equal "$(<'50%p off/heap.1')" mine
    mkdir gone
    (cd gone && rmdir ../gone && TMPDIR=$OLDPWD "$FITALLOC" explain -- cat) >out
    [[ -d fitalloc-cat ]]
}

test_nothing_to_explain() {
    expect_status 127 "$FITALLOC" explain no-such-program
    expect_equal "$(wc -l <err)" 1
    echo 'int main(void) { return 0; }' | cc -static -xc -o static -
    expect_status 1 "$FITALLOC" explain ./static
    expect_match err 'statically linked'
    expect_match err 'left no dump'
    expect_equal "$(echo fitalloc-*)" 'fitalloc-*'
    echo text >notes
    expect_status 1 "$FITALLOC" explain notes
    expect_match err 'notes is not a core'
    expect_status 1 "$FITALLOC" explain .
    expect_status 1 "$FITALLOC" explain -o notes -- true
    expect_match err 'cannot write in the folder notes'
    expect_status 2 "$FITALLOC" explain
    expect_status 2 "$FITALLOC" explain 0
    expect_status 2 "$FITALLOC" explain notes more
    expect_status 2 "$FITALLOC" explain --sample notes
    expect_status 2 "$FITALLOC" explain --sample=lots -- true
}

run_tests
