#!/bin/bash
# `fitalloc sim`: scripts as people save them, malformed ones, pipes and terminals.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

CASES=$ROOT/tests/data/sim

# expect_same FILTER...: each dialect's script means the same after the filter.
expect_same() {
    local name
    for name in compaction rover-errors judge-best; do
        "$FITALLOC" sim "$CASES/$name.in" >wanted
        "$@" <"$CASES/$name.in" >script
        expect_status 0 "$FITALLOC" sim script
        diff -i wanted out || fail "$name differs after: $*"
    done
}

test_encodings_and_line_endings() {
    expect_same sed 's/$/\r/'
    expect_same tr '\n' '\r'
    expect_same sed '1s/^/\xef\xbb\xbf/'
    expect_same iconv -f UTF-8 -t UTF-16
    expect_same iconv -f UTF-8 -t UTF-16LE
    expect_same iconv -f UTF-8 -t UTF-16BE
    expect_same sed -z 's/\n[Xq]\?\n\?$//'
}

test_case_spacing_comments_and_prompts() {
    expect_same tr '[:lower:][:upper:]' '[:upper:][:lower:]'
    expect_same sed 's/ /\t /g; s/^/\t/; s/$/  \n/; s|/| / |g'
    expect_same sed 's/ /\xc2\xa0/g; s/^/\xe3\x80\x80/'
    expect_same sed 's/$/ # RQ a 1/; 1s/^/# 内存分配\n/'
    expect_same sed 's/^/allocator>/'
    expect_same sed 's/^/allocator> /'
}

test_a_pasted_session_may_hold_its_answers() {
    printf '%s\n' 'allocator> RQ a 4' 'allocator> STAT' 'Addresses [0:3] Process a' 'allocator>' >script
    expect_status 0 "$FITALLOC" sim script
    expect_equal "$(wc -l <out)" 2
}

test_names_are_any_text_and_stay_text() {
    local long
    long=$(printf 'n%.0s' {1..5000})
    printf 'RQ %s 1\n' 进程一 Процесс 'C#' a/b x X $'\e[2J' "$long" >script
    printf 'RL x\nSTAT\n' >>script
    "$FITALLOC" sim --size 8 script | sed 's/.*] //; s/Process //' >out
    printf '%s\n' 进程一 Процесс 'C#' a/b Unused X '\x1b[2J' "$long" | diff - out
}

test_a_malformed_named_line_is_named_and_skipped() {
    printf '%s\n' 'C program 3' 'RQ a' 'RQ a -20' 'RQ a 1.5' 'RQ a 5 Z' 'RQ a 5 F 1' 'RQ b 5' RL 'm 1' \
        STAT >script
    expect_status 1 "$FITALLOC" sim --size 5 script
    expect_equal "$(<out)" 'Addresses [0:4] Process b'
    diff - err <<'END'
fitalloc: script:1: "program" is a word too many for C
fitalloc: script:2: RQ needs a name and a size
fitalloc: script:3: RQ needs a size above 0, got "-20"
fitalloc: script:4: RQ needs a whole number as its size, got "1.5"
fitalloc: script:5: RQ needs F, B, W or N as its policy, got "Z"
fitalloc: script:6: "1" is a word too many for RQ NAME SIZE [F|B|W|N]
fitalloc: script:8: RL needs a name
fitalloc: script:9: "m" is not a command; this script uses RQ, RL, C, STAT and X
END
}

test_a_malformed_range_line_is_named_and_skipped() {
    printf '%s\n' 'C program 3' 'm ten' 'm 10 20' m 'm 7' 'f 0 q' x f 1 >script
    expect_status 1 "$FITALLOC" sim script
    expect_equal "$(<out)" 'm 7         ok       rover 7    holes 7+993  (placed at 0)'
    diff - <(tail -n +2 err) <<'END'
fitalloc: script:2: m needs a whole number as its size, got "ten"
fitalloc: script:3: no m or f is waiting for the number 20
fitalloc: script:4: m needs a whole number as its size
fitalloc: script:6: f needs a whole number as its size, got "q"
fitalloc: script:7: "x" is not a command; this script uses m, f and q
fitalloc: script:8: f needs a whole number as its size
END
}

test_a_malformed_judge_line_is_named_and_skipped() {
    printf '%s\n' 1 big 10 1/1/1 2/1/3/5 3/p/1/5 4/1/1/5/6 5/1/1/4 >script
    expect_status 1 "$FITALLOC" sim script
    expect_equal "$(<out)" 5/0-3.1.1/4-9.0
    expect_equal "$(cut -d: -f3 err | xargs)" '2 4 5 6 7'
}

test_input_and_output_errors_are_reported() {
    expect_status 1 "$FITALLOC" sim missing
    expect_match err 'cannot open missing: No such file'
    expect_status 1 "$FITALLOC" sim .
    expect_match err 'cannot read \.: Is a directory'
    expect_status 1 "$FITALLOC" sim /dev/zero
    expect_match err 'is this a text file'
    if "$FITALLOC" sim "$CASES/pages.in" >/dev/full 2>err; then
        fail "a full disk went unnoticed"
    fi
    expect_match err 'cannot write to standard output'
}

test_a_pipe_is_answered_before_it_ends() {
    local answer
    coproc "$FITALLOC" sim
    echo 'm 10' >&"${COPROC[1]}"
    read -r -t 60 answer <&"${COPROC[0]}"
    expect_equal "$answer" 'm 10        ok       rover 10   holes 10+990  (placed at 0)'
    echo q >&"${COPROC[1]}"
    wait
}

# on_terminal [NAME=VALUE...]: types standard input at the simulator, and leaves the screen in out.
on_terminal() {
    need script
    env TERM=xterm "$@" script -qec "$(printf '%q ' "$FITALLOC" sim --size 100)" /dev/null >out
}

test_only_a_terminal_gets_a_prompt_help_and_a_bar() {
    printf '%s\n' 'RQ 进程a 50' help X >script
    on_terminal <script
    expect_match out '^allocator> '
    expect_equal "$(grep -c 'release all' out)" 2
    expect_match out $'\e\\[[0-9;]+m\\|进程a +\e'
    on_terminal NO_COLOR=1 <script
    expect_match out '\|进程a#{33}\|\.{38}\|'
    expect_match out '^ {39}\^ rover'
    expect_no_match out $'\e'
    expect_status 0 "$FITALLOC" sim <script
    expect_no_match out .
}

run_tests
