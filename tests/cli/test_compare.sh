#!/usr/bin/env bash
# `fitalloc compare`.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
need jq perl
WORKLOAD=$PROGRAMS/traces/workload
DATA=$ROOT/tests/data

# figures FILTER ARGUMENT...
figures() {
    "$FITALLOC" compare --json "${@:2}" | jq -c "$1"
}

# A small block goes into the only hole that a large one will need, under all but best fit.
write_trap() {
    printf '%s\n' 0 0 'a 0 65528' 'a 1 8' 'a 2 1000' 'a 3 64488' 'f 0' 'f 2' 'a 4 1000' 'a 5 65528' >trap.rep
}

test_figures_of_a_case_worked_by_hand() {
    write_trap
    expect_equal "$(figures '[.policies[].peak_arena_bytes]' trap.rep)" '[196608,196608,131072,196608]'
    expect_equal "$(figures '.policies.next | [.peak_live_bytes, .tag_bytes, .rounding_bytes, .placement_bytes, .overhead_bytes]' trap.rep)" \
        '[131024,32,16,65536,65584]'
    expect_equal "$(figures '[.policies[] | [.holes, .peak_holes, .holes_visited]]' trap.rep)" \
        '[[2,2,5],[2,2,5],[0,2,5],[2,2,6]]'
    expect_equal "$(figures .recommended_policy trap.rep)" '"best"'
}

test_table() {
    write_trap
    expect_status 0 "$FITALLOC" compare trap.rep
    expect_match out '^policy +peak arena +peak live +overhead +tags +rounding +placement +most holes +walk$'
    expect_match out '^next +192.0 KiB +128.0 KiB +50.1% +0.0% +0.0% +50.0% +2 +0.8$'
    expect_match out 'models placement with caches off'
    expect_match out '^Use FITALLOC_POLICY=best FITALLOC_CACHE=off: its arena peaks at 128.0 KiB, 33.3%$'
    paste -sd ' ' out >joined
    expect_match joined 'With default options, .* expect little or no saving .* compare --measure'
    expect_no_match out $'\e'
}

test_advice_holds_when_it_is_followed_to_the_letter() {
    local job=("$PROGRAMS/traces/trap") settings
    "$FITALLOC" compare --json -- "${job[@]}" >out
    mapfile -t settings < <(jq -r '.recommended_settings | to_entries[] | "\(.key)=\(.value)"' out)
    expect_match out "\"Use ${settings[*]}: "
    preloaded "${settings[@]}" FITALLOC_DUMP=heap "${job[@]}"
    expect_equal "$("$FITALLOC" show --json heap | jq .peak_arena_bytes)" \
        "$(jq '.policies[.recommended_policy].peak_arena_bytes' out)"
}

test_no_advice_from_a_replay_that_lacked_memory() {
    local limit command
    printf '%s\n' 'a 0 700000000' 'a 1 16' 'a 2 500000000' 'a 3 16' 'f 0' 'f 2' 'a 4 500000000' \
        'a 5 700000000' 'a 6 300000000' >large.rep
    expect_equal "$(figures .recommended_policy large.rep)" '"best"'
    # Under the last limit, best fit alone has room.
    for limit in '-v 2000000' '-d 2000000' '-v 2600000'; do
        for command in 'compare -o page.html' 'compare --json' 'replay --arena-max 8G --dump heap'; do
            # shellcheck disable=SC2086
            (ulimit $limit && expect_status 1 "$FITALLOC" $command large.rep)
            expect_match err "ran out of memory at call .* \(ulimit ${limit% *}\)$"
            [[ ! -s out && ! -e page.html && ! -e heap ]]
        done
    done
    (ulimit -v 2600000 && expect_status 0 "$FITALLOC" replay --policy best large.rep)
    (ulimit -v 2000000 && expect_status 0 "$FITALLOC" replay --arena-max 1G large.rep)
    expect_match out 'found no room in an arena of 1.0 GiB'
}

test_a_tie_keeps_the_default() {
    expect_equal "$(figures .recommended_policy "$DATA/sample.mtrace")" '"next"'
    expect_equal "$(figures '[.calls, .recommended_policy]' -o page.html - <<<'0 0')" '[0,"next"]'
}

test_it_predicts_the_real_peak_under_each_policy() {
    # A Perl job, since the workload's largest alignments make its peak depend on the arena's base.
    # shellcheck disable=SC2016
    job=(perl -e 'my %h; for (1..30000) { $h{$_ * 7919 % 5003} = "x" x ($_ * 31 % 900); delete $h{$_ * 13 % 5003} }')
    export PERL_HASH_SEED=0
    for policy in "${POLICIES[@]}"; do
        "$FITALLOC" run --policy "$policy" --no-cache --dump heap --trace trace -- "${job[@]}"
        expect_equal "$(figures ".policies.$policy.peak_arena_bytes" trace)" \
            "$("$FITALLOC" show --json heap | jq .peak_arena_bytes)"
    done
}

test_it_agrees_with_replay() {
    "$FITALLOC" run --trace trace -- "$WORKLOAD" mixed 20000
    "$FITALLOC" compare --json -o page.html <(cat trace) >compared
    for policy in "${POLICIES[@]}"; do
        same='[.peak_arena_bytes, .peak_live_bytes, .rounding_bytes, .holes, .largest_hole]'
        expect_equal "$(jq -c ".policies.$policy | $same" compared)" \
            "$("$FITALLOC" replay --json --policy "$policy" trace | jq -c "$same")"
    done
}

test_a_program_in_one_step() {
    mkdir '100%p'
    export TMPDIR=$PWD/100%p
    expect_equal "$(figures '[.calls, .partial, .notes]' -- "$WORKLOAD" mixed 1234)" '[1234,false,[]]'
    expect_status 0 "$FITALLOC" compare --json -- sh -c "echo said; '$WORKLOAD' mixed 50000; exit 3"
    expect_equal "$(<err)" said
    expect_equal "$(jq -c '[.calls, .notes]' out)" \
        '[50000,["The program exited with status 3.","Of 2 processes, this one left the longest trace."]]'
    expect_status 127 "$FITALLOC" compare -o page.html -- ./missing
    expect_equal "$(ls -A "$TMPDIR")" ""
    expect_equal "$(ls -A)" $'100%p\nerr\nout'
}

test_a_signal_ends_the_program_and_not_the_comparison() {
    mkfifo said
    "$FITALLOC" compare --json -- "$WORKLOAD" endless >out 2>said &
    read -r _ <said
    kill -TERM $!
    wait $!
    expect_equal "$(jq -c '[.partial, .notes[0]]' out)" '[true,"The program was ended by a signal: Terminated."]'
}

test_a_command_line_stays_text() {
    hostile=$'</script><img src=x>"\e[31m'
    "$FITALLOC" run --trace trace -- "$WORKLOAD" mixed 100 "$hostile"
    expect_status 0 "$FITALLOC" compare -o page.html trace
    expect_no_match out $'\e'
    expect_no_match page.html $'<img|\e|https?:'
    expect_equal "$("$FITALLOC" compare --json trace | jq -r .command)" "$WORKLOAD mixed 100 $hostile"
}

test_the_page_is_bounded() {
    "$FITALLOC" compare -o page.html -- "$WORKLOAD" churn 760000 10000 >/dev/null
    (($(wc -c <page.html) < 2000000))
}

test_errors() {
    cp "$DATA/sample.rep" trace
    expect_status 1 "$FITALLOC" compare -o trace trace
    cmp trace "$DATA/sample.rep"
    echo nonsense >>trace
    expect_status 1 "$FITALLOC" compare -o page.html trace
    expect_match err 'trace: line 15: expected a, r or f'
    [[ ! -s out && ! -e page.html ]]
    expect_status 1 "$FITALLOC" compare /dev/null
    expect_match err 'is a device'
    expect_status 2 "$FITALLOC" compare
    expect_status 2 "$FITALLOC" compare --
    expect_status 2 "$FITALLOC" compare trace -- true
}

run_tests
