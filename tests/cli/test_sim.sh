#!/bin/bash
# `fitalloc sim`: the three dialects, and the flags.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

CASES=$ROOT/tests/data/sim

# sim STATUS 'LINE;LINE...' [FLAG...]
sim() {
    tr ';' '\n' <<<"$2" >script
    expect_status "$1" "$FITALLOC" sim "${@:3}" script
}

test_worked_cases_come_out_exactly() {
    local name
    for name in compaction judge-first judge-best judge-worst; do
        "$FITALLOC" sim "$CASES/$name.in" | diff - "$CASES/$name.want"
    done
    "$FITALLOC" sim --granule 4096 <"$CASES/pages.in" | diff - "$CASES/pages.want"
    for name in rover-short rover-errors; do
        "$FITALLOC" sim "$CASES/$name.in" | sed 's/  (.*//' | diff - "$CASES/$name.want"
    done
}

test_the_textbook_exercise_lands_as_given() {
    need jq
    local -A holes=([next]="500,600,288,null" [first]="500,600,288,null" [best]="300,500,200,600"
        [worst]="600,500,388,null")
    local policy
    "$FITALLOC" sim --size 1704 --compare --json "$CASES/textbook.in" >compared
    for policy in "${POLICIES[@]}"; do
        "$FITALLOC" sim --size 1704 --policy "$policy" --json "$CASES/textbook.in" >alone
        expect_equal "$(jq -sc '.[-4:] | map(.hole)' alone)" "[${holes[$policy]}]"
        diff <(jq -c 'del(.line, .command)' alone) <(jq -c ".policies.$policy" compared)
    done
    "$FITALLOC" sim --size 1704 --compare "$CASES/textbook.in" | diff - "$CASES/textbook.want"
}

test_compare_overrides_the_policy_of_a_request() {
    sim 0 'RQ a 30;RQ b 10;RQ c 10;RQ d 10;RL a;RL c;RQ e 5 F;STAT' --size 100 --compare
    expect_match out '^RQ e 5 F +60 \(40\) +0 \(30\) +40 \(10\) +60 \(40\)$'
    expect_match out '^STAT +0\+30 - +0\+5 e +0\+30 - +0\+30 -$'
}

test_a_refusal_says_why_and_changes_nothing() {
    need jq
    local script='RQ a 30;RQ b 10;RQ c 30;RQ d 10;RL a;RQ e 40;RQ e 51;RL B;RL a;RQ e 99999999999999999999'
    sim 0 "$script" --size 100
    diff - out <<'END'
RQ e 40: refused: needs 40; the largest hole is 30; 50 are free, so compaction would help
RQ e 51: refused: needs 51; the largest hole is 30; only 50 are free
RL B: refused: no block belongs to B; did you mean b?
RL a: refused: no block belongs to a
RQ e 99999999999999999999: refused: needs far more than the 100 of all memory
END
    sim 0 "$script" --size 100 --json
    expect_equal "$(jq -s '.[4:] | map([.rover, .blocks]) | unique | length' out)" 1
}

test_json_has_an_object_for_each_command_but_quit() {
    sim 0 'RQ "é\ 4;STAT;RQ b 6;RQ c 1;X;STAT' --size 10 --json
    local first='{"start":0,"size":4,"used":true,"owner":"\"é\\"}'
    local half='"rover":4,"blocks":['$first',{"start":4,"size":6,"used":false,"owner":null}]}'
    local full='"rover":null,"blocks":['$first',{"start":4,"size":6,"used":true,"owner":"b"}]}'
    diff - out <<END
{"line":1,"command":"RQ \\"é\\\\ 4","ok":true,"address":0,"hole":10,$half
{"line":2,"command":"STAT","ok":true,$half
{"line":3,"command":"RQ b 6","ok":true,"address":4,"hole":6,$full
{"line":4,"command":"RQ c 1","ok":false,"reason":"needs 1; memory is full",$full
END
}

test_a_range_may_be_part_of_a_block_or_several() {
    sim 0 'm 300 m300;m;400;f 250 400;f;0;1;f 249 2;f 990 11;f -1 5;f 999 1;q;m 1'
    diff - out <<'END'
m 300       ok       rover 300  holes 300+700  (placed at 0)
m 300       ok       rover 600  holes 600+400  (placed at 300)
m 400       ok       rover none holes none  (placed at 600)
f 250 400   ok       rover 250  holes 250+400
f 0 1       ok       rover 250  holes 0+1 250+400
f 249 2     refused  rover 250  holes 0+1 250+400  (the range overlaps the hole from 250 to 649)
f 990 11    refused  rover 250  holes 0+1 250+400  (the range leaves memory, whose last address is 999)
f -1        refused  rover 250  holes 0+1 250+400  (the offset must not be negative)
f 999 1     ok       rover 250  holes 0+1 250+400 999+1
END
}

test_the_judge_gets_one_line_for_each_request() {
    sim 0 '4 100;1/1/1/20;2/2/1/20;3/1/2/20;4/3/1/10;5/4/1/90;6/9/2/0;7/5/1/0;8/2/2'
    diff - out <<'END'
1/0-19.1.1/20-99.0
2/0-19.1.1/20-39.1.2/40-99.0
3/0-19.0/20-39.1.2/40-99.0
4/0-19.0/20-39.1.2/40-49.1.3/50-99.0
5/0-19.0/20-39.1.2/40-49.1.3/50-99.0
6/0-19.0/20-39.1.2/40-49.1.3/50-99.0
7/0-19.0/20-39.1.2/40-49.1.3/50-99.0
8/0-39.0/40-49.1.3/50-99.0
END
    expect_match err '^fitalloc: script:6: 5/4/1/90: refused: needs 90;'
}

test_flags_win_over_the_judges_header_or_stand_for_it() {
    "$FITALLOC" sim --policy worst "$CASES/judge-first.in" | diff - "$CASES/judge-worst.want"
    tail -n +3 "$CASES/judge-best.in" >requests
    "$FITALLOC" sim --policy best --size 640 requests | diff - "$CASES/judge-best.want"
    expect_status 1 "$FITALLOC" sim requests
    expect_equal "$(wc -l <err)" 1
    expect_match err 'requests:1: requests must follow an algorithm'
}

test_sizes_stop_at_2_to_the_30() {
    sim 2 STAT --size 1073741825
    expect_match err 'too large; the limit is 1073741824'
    sim 1 '1;1073741825;1/1/1/1'
    expect_match err 'script:2: the memory size 1073741825 is too large'
    sim 2 STAT --size 0
    sim 2 STAT --granule 0
    sim 2 STAT --compare --policy best
    (ulimit -v 1000000 && sim 1 STAT --size 1G)
    expect_match err 'needs 32.0 GiB of address space'
}

# expect_small FLAG...: runs ./script in less than 100 MiB.
expect_small() {
    need /usr/bin/time
    expect_status 0 /usr/bin/time -f %M -o peak "$FITALLOC" sim "$@" script
    (($(<peak) < 100 * 1024)) || fail "the peak was $(<peak) KiB"
}

test_the_largest_memory_is_compacted_without_touching_it() {
    printf '%s\n' 'RQ all 1073741824 W' 'RL all' 'RQ a 1' 'RQ b 1073741822 B' 'RL a' C STAT >script
    expect_small --size 1073741824
    diff - out <<'END'
Addresses [0:1073741821] Process b
Addresses [1073741822:1073741823] Unused
END
}

test_a_long_run_does_not_fill_a_large_memory() {
    awk 'BEGIN { for (i = 1; i <= 40000; i++) print "RQ a " i * 9973 "\nRQ b 1\nRL a\nRL b" }' >script
    expect_small --size 1G
    expect_no_match out .
}

test_blocks_are_not_limited() {
    awk 'BEGIN {
        for (i = 0; i < 200000; i++) print "RQ " (i % 2 ? "odd" : "p" i) " 5 B"
        print "RL odd\nC\nSTAT"
    }' | "$FITALLOC" sim >out
    expect_equal "$(wc -l <out)" 100001
    expect_match out '^Addresses \[499995:499999\] Process p199998$'
}

test_the_manuals_examples_run_as_written() {
    local line
    awk '/^```$/ { inside = 0 } inside; /^```console$/ { inside = 1 }' "$ROOT/docs/simulator.md" >wanted
    expect_match wanted '^\$ .*--compare'
    grep '^\$ ' wanted | while read -r line; do
        printf '%s\n' "$line"
        PATH=$BUILD:$PATH bash -c "${line#\$ }"
    done | diff - wanted
}

run_tests
