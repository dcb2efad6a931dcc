#!/bin/bash
# `fitalloc sim`: pasted terminal sessions, other spellings, and the exercise that gives partitions.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

TEXTBOOK=(--holes '100,500,200,300,600')

# sim STATUS 'LINE;LINE...' [FLAG...]
sim() {
    tr ';' '\n' <<<"$2" >script
    expect_status "$1" "$FITALLOC" sim "${@:3}" script
}

# lays_out 'LINE;LINE...' 'RANGE OWNER,...' [FLAG...]: these listings, and no other word.
lays_out() {
    sim 0 "$1" "${@:3}"
    expect_equal "$1: $(sed -E 's/^Addresses \[(.*)\] (Process )?/\1 /' out err | paste -sd,)" "$1: $2"
}

test_the_line_that_started_the_program_gives_the_size() {
    local line
    # shellcheck disable=SC2016 # these are prompts
    for line in './allocator 50' '$ ./a.out 50' 'me@lab:~/os 7$ ./allocator 50' '[root@lab os]# ./alloc 0x32' \
        '# ./allocator 50' 'me@mac os % allocator 50' '❯ ./allocator 50 # small' '$.\allocator 50' \
        'PS C:\os> .\a.exe 50' 'C:\os>allocator 50' 'python3 main.py 50' '$ java Allocator 50' 'allocator 50' \
        '$ fitalloc sim --granule 1 --size 50' '$ make -j 4;gcc -O 2 a.c;$ ./a 50;Total memory: 49' \
        'Enter the memory size: 50' './allocator;How many bytes?;50' 'Allocated 50 bytes of memory'; do
        lays_out "$line;allocator>RQ A 40 F;allocator>STAT" '0:39 A,40:49 Unused'
    done
    sim 0 './allocator 50;allocator>RQ A 40 F;allocator>RQ B 40 F'
    expect_match out '^RQ B 40 F: refused'
    lays_out './allocator 1 KB;STAT' '0:1023 Unused'
    lays_out './allocator 50;STAT' '0:69 Unused' --size 70
    lays_out '# ./allocator 50;STAT' '0:1048575 Unused'
    sim 1 './allocator 100000000000;STAT'
    expect_match err 'script:1: the memory size 100000000000 is too large'
}

test_each_run_in_a_session_has_its_own_memory() {
    lays_out '$ ./a 9;> RQ A 4;> STAT;> X;Bye;STAT;$ ./a 5;> STAT;^C;$ ./a 7;> STAT' \
        '0:3 A,4:8 Unused,0:4 Unused,0:6 Unused'
}

test_whatever_a_program_printed_is_skipped() {
    cat >session <<'END'
My simulator, version 2
Commands:
  RQ <name> <size> <F|B|W>
  RL <process name>
  C
  STAT
  QUIT

Memory size: 100
command> RQ P0 30 F
Request granted.
command> RQ P1 20 B
-> P1 now has 30..49
>> done
command> RL P0
Release successful
command> Status
Status
PID   start  end
P1    30     49
70 % of 100
0 29 空闲
command> exit
END
    lays_out "$(paste -sd';' session)" '0:29 Unused,30:49 P1,50:99 Unused'
    lays_out "$(sed 's/^command>/Enter a command:/' session | paste -sd';')" '0:29 Unused,30:49 P1,50:99 Unused'
    lays_out './a 9;RQ name size;RL name;STAT;X;> RQ A 4;> STAT' '0:3 A,4:8 Unused'
    lays_out './a 9;RQ [its name] [size];RL [its name];X;;RQ A 4;STAT' '0:3 A,4:8 Unused'
    lays_out './a 9;Ready;RQ A 4;Done;STAT;A 0 3' '0:3 A,4:8 Unused'
}

test_output_is_known_without_a_prompt_wherever_it_stands() {
    lays_out 'Addresses [0:99] Unused;RQ A 4 F;Address [0:3] Process A;STAT' '0:3 A,4:8 Unused' --size 9
    lays_out '```;RQ A 4;Successfully allocated 4 to A;=== Map ===;[0 - 3] A;RQ B 9: refused: needs 9;STAT' \
        '0:3 A,4:8 Unused' --size 9
    lays_out 'allocator>RQ A 4;allocator>allocator>Addresses [0:3] A;STAT' '0:3 A,4:8 Unused' --size 9
}

test_our_own_output_can_be_pasted_back() {
    local name
    for name in rover-errors judge-best compaction; do
        "$FITALLOC" sim "$ROOT/tests/data/sim/$name.in" >answers
        cat answers "$ROOT/tests/data/sim/$name.in" | "$FITALLOC" sim | diff - answers
    done
}

test_a_mistake_in_a_pasted_session_is_still_reported() {
    sim 1 './a 9;C;RW A 4 F;RQ B x;1. RQ C 2 F;allocator>STTA;RQ D 1 Z;Fine'
    expect_equal "$(cut -d: -f3 err | xargs)" '3 4 5 6 7'
    sim 1 'Title;RQ A 4;allocate hole 5;free A;STAT'
    expect_equal "$(cut -d: -f3 err | xargs)" '1 3 4'
    sim 1 '$ ./a 9;Nothing here'
    expect_match err 'no line is a command'
}

test_numbers_take_units_and_commands_their_long_names() {
    lays_out 'RQ A 4K F;RQ B 0x10 F;Status' '0:4095 A,4096:4111 B,4112:1048575 Unused'
    lays_out 'request A 1 KB best fit;RQ B 2 B;RQ C 1.5k worst-fit;Release A;COMPACT;RQ D 2 bytes;stats' \
        '0:1 B,2:1537 C,1538:1539 D,1540:4095 Unused' --size 0x1000
    sim 0 'malloc 1K;m0x10 m 1 m 1 KB;free 0x10 16;quit' --size 4K
    expect_equal "$(tail -n 1 out)" 'f 16 16     ok       rover 2065 holes 16+16 2065+2031'
    sim 1 'RQ A 0x;RQ A 4Q;RQ A 0x1G;RQ A -1K'
    expect_equal "$(wc -l <err)" 4
}

test_a_script_that_prints_nothing_is_told_of_stat() {
    sim 0 'RQ A 4 F;RQ B 9 B;RL A;C'
    expect_equal "$(cat out err)" 'fitalloc: script: every command succeeded; add STAT to show the layout'
    sim 0 'RQ A 4' --json
    expect_no_match err .
}

test_the_textbook_exercise_from_its_holes() {
    need jq
    sim 0 '212;417 112, 426' "${TEXTBOOK[@]}" --compare --json
    expect_equal "$(jq -sc '[("first", "best", "worst", "next") as $p | map(.policies[$p].hole)]' out)" \
        '[[500,600,288,null],[300,500,200,600],[600,500,388,null],[500,600,288,null]]'
    sim 0 '212 KB, 417KB and 0x1c000' --holes '100K, 500K, 200K, 300K, 600 KB' --policy best --json
    expect_equal "$(jq -sc 'map(.hole / 1024)' out)" '[300,500,200]'
}

test_given_holes_stay_apart() {
    sim 0 '5 5;RL P1;RL P2;6;STAT;C;6' --holes 5,5
    diff - out <<'END'
5           ok       holes 5  (P1 took the hole of 5 in partition 1)
5           ok       holes none  (P2 took the hole of 5 in partition 2)
RL P1       ok       holes 5
RL P2       ok       holes 5 5
6           refused  holes 5 5  (needs 6; the largest hole is 5; 10 are free, so compaction would help)
Addresses [0:4] Unused
Addresses [5:5] Reserved
Addresses [6:10] Unused
C           ok       holes 10
6           ok       holes 4  (P4 took the hole of 10)
END
    sim 0 '2;STAT' --holes 5,5 --compare
    expect_match out '^ +5\+1 # +5\+1 #'
}

test_wrong_holes_and_requests_are_named() {
    local holes
    for holes in '' ',' 100,0 100,x -5 1G,1; do
        sim 2 1 --holes "$holes"
        expect_match err "^fitalloc: --holes \"$holes\""
    done
    sim 2 1 --holes 5 --size 5
    sim 1 '1 y;0;1.5;m 1;3' --holes 5
    expect_equal "$(cut -d: -f3 err | xargs)" '1 2 3 4'
    expect_match out '^3 .*P1 took'
}

test_bare_numbers_point_to_holes() {
    local script
    for script in '212 417' 100,500,200 '5;100 500' '4;100 500 200 300' '212K'; do
        sim 1 "$script"
        expect_match err 'fits no dialect.*--holes'
    done
}

test_a_binary_file_gets_one_line() {
    local file
    seq 7 7919 9999999 | gzip -c >packed
    tail -c +20 packed >noise
    printf 'u\0' | cat - noise >noise_like_utf16
    tar cf archive packed
    head -c 100 /dev/zero >zeros
    for file in "$FITALLOC" "$ROOT/tests/data/v1.trace" packed noise noise_like_utf16 archive zeros; do
        expect_status 1 "$FITALLOC" sim "$file"
        expect_equal "$(cat out err | wc -l)" 1
        expect_match err ': this is '
    done
    expect_match err 'binary.*\\x00\\x00'
    printf 'RQ a 1\nRQ b 2\0\0\0\nSTAT\n' >script
    expect_status 1 "$FITALLOC" sim script
    expect_match err 'script:2: .*"2\\x00\\x00\\x00"'
    expect_match out 'Process a'
}

run_tests
