#!/usr/bin/env bash
# `fitalloc replay`, and the three formats that it reads.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
need jq /usr/bin/time script
WORKLOAD=$PROGRAMS/traces/workload
DATA=$ROOT/tests/data
COUNTS='[.calls, .allocations, .resizes, .frees, .peak_live_bytes, .live_bytes]'

# figures FILTER ARGUMENT...
figures() {
    "$FITALLOC" replay --json "${@:2}" | jq -c "$1"
}

# refused TEXT REGEX
refused() {
    printf '%b' "$1" >input
    expect_status 1 "$FITALLOC" replay input
    expect_match err "^fitalloc: input: $2"
    [[ ! -s out ]]
}

test_version_1_still_opens() {
    expect_equal "$(figures "$COUNTS" "$DATA/v1.trace")" '[700,227,221,243,512639,387970]'
    expect_equal "$(figures '[.policy, .arena_max, .inherited_blocks, .failed_in_run, .partial]' "$DATA/v1.trace")" \
        '["best",614400,410,9,false]'
}

test_mtrace_sample() {
    expect_equal "$(figures "$COUNTS" "$DATA/sample.mtrace")" '[10,2,2,3,5100,100]'
    expect_equal "$(figures '[.format, .failed_in_run, .unknown_blocks, .partial]' "$DATA/sample.mtrace")" \
        '["mtrace",3,2,false]'
    expect_status 0 "$FITALLOC" replay "$DATA/sample.mtrace"
    expect_match out '2 calls named a block that was not live, such as one from before the log began'
}

test_a_real_mtrace_log_agrees_with_our_own_trace() {
    cp "$WORKLOAD" 'odd] + name'
    LD_PRELOAD=libc_malloc_debug.so.0 MALLOC_TRACE=log './odd] + name' logged 5000
    "$FITALLOC" run --trace trace -- "$WORKLOAD" logged 5000
    same='[.resizes, .frees, .failed_in_run, .peak_live_bytes, .live_bytes, .used_blocks]'
    expect_equal "$(figures "$same" log)" "$(figures "$same" trace)"
    expect_equal "$(figures '[.calls, .unknown_blocks]' log)" '[5009,1]'
}

test_an_mtrace_log_that_missed_a_free() {
    printf '+ 0x10 0x100\n+ 0x10 0x20\n= End\n' >log
    expect_equal "$(figures '[.live_bytes, .reused_names]' log)" '[32,1]'
}

test_an_mtrace_log_can_be_cut_anywhere() {
    for ((length = 8; length < $(wc -c <"$DATA/sample.mtrace"); length += 3)); do
        head -c "$length" "$DATA/sample.mtrace" | "$FITALLOC" replay - >/dev/null
    done
    expect_equal "$(head -n 5 "$DATA/sample.mtrace" | figures '[.calls, .partial]' -)" '[3,true]'
    expect_equal "$(head -c 60 "$DATA/sample.mtrace" | figures '[.calls, .partial]' -)" '[1,true]'
}

test_rep_sample_however_it_is_saved() {
    sed 's/$/\r/' "$DATA/sample.rep" >crlf
    iconv -t UTF-16 crlf >wide
    sed '1d; 4d' "$DATA/sample.rep" >short-header
    { echo '99999999999999999999999 3 9 4' && tail -n +5 "$DATA/sample.rep"; } >one-line-header
    head -c -1 "$DATA/sample.rep" | tr ' ' '\t' >tabbed
    for file in "$DATA/sample.rep" crlf wide short-header one-line-header tabbed; do
        expect_equal "$(figures "$COUNTS" "$file")" '[9,3,2,4,4350,50]'
        expect_equal "$(figures '[.format, .notes]' "$file")" '["rep",[]]'
    done
}

test_rep_ids_that_are_misused() {
    printf '0\n0\na 7 100\na 7 20\nf 7\nf 7\na 5000000000 0\n' >odd.rep
    expect_equal "$(figures '[.live_bytes, .used_blocks, .reused_names, .unknown_blocks]' odd.rep)" '[100,2,1,1]'
}

test_damaged_text_gets_its_line_and_cause() {
    refused '1\n2\na 0 10\nx 1 2\n' 'line 4: expected a, r or f, got "x"'
    refused '1\n2\n\na 0 -5\n' 'line 4: expected a size in bytes, got "-5"'
    refused '1\n2\na 0\nf 0\n' 'line 3: expected a size in bytes, but the line ends'
    refused '1\n2\na -1 5\n' 'line 3: expected an id of 0 or more, got "-1"'
    refused '1\n2\nf 0 5\n' 'line 3: expected the end of the line, got "5"'
    refused '1\n2\na 0 99999999999999999999\n' 'line 3: expected a size'
    refused '1\n2\n3\na 0 1\n' 'line 4: a .rep header has two or four integers, but this one has 3'
    refused '= Start\n+ 0x10 12g\n' 'line 2: expected a hexadecimal size, got "12g"'
    refused '= Start\n> 0x10 0x1\n' 'line 2: ">" has no "< OLD" before it'
    refused '< 0x10\n- 0x10\n' 'line 2: expected "> NEW SIZE" after the "<" of line 1'
    refused '= Start\n- \033[31m\n' 'line 2: expected a hexadecimal address or \(nil\), got "\\x1b\[31m"'
}

test_foreign_files_are_named() {
    refused '' 'the file is empty'
    refused 'hello\n' 'line 1: not a fitalloc trace, an mtrace log or a .rep file'
    refused '\037\213\010' 'this is compressed'
    refused '\211FITTRC\r\n' 'this is a trace that was damaged by a transfer in text mode'
    refused '\211FITTRC\n\002\0\0\0' 'this trace has format version 2'
    "$FITALLOC" replay --dump heap "$DATA/sample.rep" >/dev/null
    expect_status 1 "$FITALLOC" replay heap
    expect_match err 'this is a dump'
    expect_status 1 "$FITALLOC" replay .
    expect_match err 'Is a directory'
    expect_status 1 "$FITALLOC" replay missing
    expect_match err 'cannot open missing'
}

test_a_damaged_trace_gets_its_offset_and_leaves_no_dump() {
    cp "$DATA/v1.trace" trace
    printf 'xx' | dd of=trace bs=1 seek=900 conv=notrunc status=none
    expect_status 1 "$FITALLOC" replay --dump heap trace
    expect_match err 'trace: offset 12: the [0-9]+ bytes of this chunk do not match their checksum'
    expect_equal "$(ls -A)" $'err\nout\ntrace'
}

test_stop_at_and_dump() {
    expect_equal "$(figures '[.calls, .live_bytes, .stopped]' --stop-at 5 --dump heap "$DATA/sample.rep")" \
        '[5,2300,true]'
    expect_equal "$("$FITALLOC" blocks --json heap | jq -c '[.offset, .size, .state]' | tr -d '\n')" \
        '[0,1008,"hole"][1008,2016,"used"][3024,320,"used"][3344,62192,"hole"]'
    expect_equal "$(figures '[.calls, .arena_bytes]' --stop-at 0 "$DATA/sample.rep")" '[0,0]'
    expect_status 0 "$FITALLOC" replay --stop-at 99 "$DATA/sample.rep"
    expect_match out 'The trace ends before call 99'
    "$FITALLOC" replay --dump - "$DATA/sample.rep" | "$FITALLOC" check - >/dev/null
}

test_a_dump_never_replaces_the_trace() {
    cp "$DATA/sample.rep" trace
    expect_status 1 "$FITALLOC" replay --dump trace trace
    cmp trace "$DATA/sample.rep"
    expect_status 1 "$FITALLOC" replay --dump /dev/full trace
    expect_match err 'No space left'
}

test_each_policy_chooses_its_hole() {
    printf '%s\n' 0 0 'a 0 2008' 'a 1 8' 'a 2 1000' 'a 3 8' 'a 4 3000' 'a 5 8' 'a 6 59400' \
        'f 2' 'f 0' 'f 4' 'a 7 904' >holes.rep
    for choice in next:2048 first:0 best:2048 worst:3088; do
        "$FITALLOC" replay --policy "${choice%:*}" --dump heap holes.rep >/dev/null
        expect_equal "$("$FITALLOC" blocks --json heap | jq 'select(.size == 912).offset')" "${choice#*:}"
    done
}

test_a_dump_and_json_cannot_share_standard_output() {
    expect_status 2 "$FITALLOC" replay --json --dump - "$DATA/sample.rep"
    expect_match err 'both need standard output'
}

test_arena_max() {
    expect_equal "$(figures '[.failures, .first_failure_call, .peak_arena_bytes]' --arena-max 4K "$DATA/sample.rep")" \
        '[1,7,4096]'
    expect_status 0 "$FITALLOC" replay --arena-max 4K "$DATA/sample.rep"
    expect_match out '1 request found no room in an arena of 4.0 KiB, the first at call 7'
    expect_equal "$(figures .arena_max --arena-max 0 "$DATA/v1.trace")" null
}

test_usage_errors() {
    expect_status 2 "$FITALLOC" replay
    expect_status 2 "$FITALLOC" replay --policy bset "$DATA/sample.rep"
    expect_status 2 "$FITALLOC" replay --stop-at -1 "$DATA/sample.rep"
    expect_status 0 "$FITALLOC" replay --help
}

# Two blocks at a time, whose tags come to lie on every page of a 1 GiB hole.
test_memory_follows_the_live_blocks() {
    awk 'BEGIN {
        print "0\n0\na 0 1073741824\na 1 8\nf 0"
        for (n = 1; n < 100000; n++) print "a 2 " n * 10000 "\na 3 8\nf 2\nf 3"
    }' >roaming.rep
    /usr/bin/time -o peak -f %M "$FITALLOC" replay --policy worst roaming.rep >out
    expect_match out 'peak arena +1.0 GiB'
    (($(<peak) < 160 * 1024)) || fail "the replay took $(<peak) KiB"
    echo $'0\n0\na 0 500000000000\na 1 8\nf 0' >vast.rep
    expect_equal "$(figures '[.failures, .largest_hole]' vast.rep)" '[0,500000000016]'
}

test_replay_works_with_little_address_space() {
    expect_equal "$(ulimit -v 262144 && figures "$COUNTS" "$DATA/sample.rep")" '[9,3,2,4,4350,50]'
}

test_progress_shows_on_a_terminal_only() {
    slowly="{ echo 0 0; for n in 1 2 3; do yes 'f -1' | head -n 20000; sleep 0.4; done; } | '$FITALLOC' replay -"
    TERM=xterm script -qec "$slowly" /dev/null >terminal
    expect_match terminal 'next fit: [0-9,]+ calls'
    expect_status 0 bash -c "$slowly"
    [[ ! -s err ]]
}

run_tests
