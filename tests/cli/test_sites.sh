#!/bin/bash
# `fitalloc sites`: its rankings, its formats and its names.
# shellcheck disable=SC2317 # run_tests calls the functions
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
SOURCES=$ROOT/tests/programs/sites

# Leaves ./culprit, and its heap in heap.dump.
record() {
    need addr2line jq
    [[ -f culprit ]] || cp "$PROGRAMS/sites/culprit" .
    preloaded FITALLOC_SITES=on FITALLOC_DUMP=heap.dump "$@" ./culprit
}

# first MEASURE FILTER: applies the filter to the site that ranks first.
first() {
    "$FITALLOC" sites --json --by "$1" heap.dump | jq -r ".sites[0] | $2"
}

test_the_planted_culprit_ranks_first_by_pinned_bytes() {
    local policy cache
    for policy in "${POLICIES[@]}"; do
        for cache in on off; do
            record FITALLOC_SITES=2 FITALLOC_POLICY="$policy" FITALLOC_CACHE="$cache"
            expect_equal "$(first bytes '"\(.headline.function) \(.live_bytes)"')" \
                "load_table $((64 * 65552))"
            expect_equal "$(first blocks '"\(.headline.function) \(.blocks)"')" "index_words 20000"
            expect_equal "$(first pinned '"\(.headline.function) \(.requested_bytes)"')" \
                "remember_request 20000"
            # Nearly all of the 200 freed buffers, though its own blocks are 0.5% of the live bytes.
            (($(first pinned .pinned_bytes) > 195 * 40000))
        done
    done
}

test_tables() {
    record
    expect_status 0 "$FITALLOC" sites heap.dump
    expect_equal "$(cat err)" ""
    expect_match out '^4\.6 MiB live in 20,264 blocks, from 3 sites$'
    grep -A 2 '^By [^r]' out | grep -o '  [a-z_]* (culprit.c' | tr -d '\n' >leaders
    expect_equal "$(cat leaders)" \
        "  load_table (culprit.c  index_words (culprit.c  remember_request (culprit.c  index_words (culprit.c"
    # The buffers left 7.63 MiB, and the hole at the end counts too.
    expect_match out '21\.9 KiB +200 +7\.[67] MiB .* remember_request \(culprit.c:[0-9]+\) from serve '

    expect_status 0 "$FITALLOC" sites --by blocks --top 1 --stacks heap.dump
    expect_equal "$(grep -c '^By ' out)" 1
    expect_match out '^ +by main \(/.*/culprit\.c:[0-9]+\)$'
    expect_match out ' 264 .*\(2 other sites\)$'
}

test_untouched_and_short_lived_blocks() {
    preloaded FITALLOC_SITES=1 FITALLOC_DUMP=heap.dump "$PROGRAMS/sites/habits"
    expect_equal "$(first bytes '"\(.headline.function) \(.resident_bytes < 4 * 1048576)"')" "reserves true"
    expect_equal "$(first resident '"\(.headline.function) \(.resident_bytes)"')" "fills $((24 * 1048576 + 16))"
    expect_equal "$(first allocations '"\(.headline.function) \(.allocations) \(.blocks)"')" "churns 300000 0"
    expect_equal "$(first allocated '"\(.headline.function) \(.allocated_bytes)"')" "churns_large 500000000"
    "$FITALLOC" sites --json --by allocations heap.dump | jq -e '.allocations == ([.sites[].allocations] | add)'
    "$FITALLOC" sites --json heap.dump | jq -e 'all(.sites[]; .blocks > 0) and .allocations > 1000000'
    expect_status 0 "$FITALLOC" sites heap.dump
    expect_match <(grep -m 1 -A 2 '^By ' out) '^ +24\.0 MiB +24\.0 MiB +1  fills '
    expect_match out '^ +300,000 +28\.6 MiB +0 B +0  churns '
    expect_status 0 "$FITALLOC" sites --folded --by allocations heap.dump
    expect_match out '^churns 300000$'
}

test_json_totals_add_up() {
    record
    "$FITALLOC" sites --json heap.dump >sites.json
    local key
    for key in live_bytes requested_bytes blocks pinned_bytes pinned_resident_bytes resident_bytes; do
        jq -e ".$key == ([.sites[].$key] | add)" sites.json
    done
    jq -e '.pinned_resident_bytes <= .pinned_bytes and .pinned_bytes <= .free_bytes' sites.json
    "$FITALLOC" sites --json --top 2 - <heap.dump | jq -e '.site_count == 3 and (.sites | length) == 2'
}

test_merge_adds_up_the_stacks_of_one_line() {
    preloaded FITALLOC_SITES=on FITALLOC_DUMP=heap.dump "$PROGRAMS/sites/stacks" >out
    local filter='[.sites[] | select(.headline.function == "allocate").requested_bytes]'
    expect_equal "$("$FITALLOC" sites --json heap.dump | jq "$filter | length")" 10
    expect_equal "$("$FITALLOC" sites --json --merge heap.dump | jq -c "$filter")" '[10055]'
}

test_folded() {
    record
    expect_status 0 "$FITALLOC" sites --folded heap.dump
    expect_equal "$(sed 's/^_start;.*;main;//' out)" \
        "index_words 640000"$'\n'"load_table 4195328"$'\n'"serve;remember_request $(first pinned .live_bytes)"
    expect_status 0 "$FITALLOC" sites --folded --by pinned -o pinned.folded heap.dump
    expect_match pinned.folded ";main;serve;remember_request $(first pinned .pinned_bytes)$"
}

test_ms_print_reads_massif() {
    need ms_print
    record
    preloaded FITALLOC_SITES=on FITALLOC_DUMP=small.dump "$PROGRAMS/sites/host" \
        "$PROGRAMS/sites/libfirst.so" >out
    "$FITALLOC" sites --massif heap.dump small.dump >massif.out
    expect_status 0 ms_print --threshold=0 massif.out
    expect_equal "$(cat err)" ""
    expect_match out 'Detailed snapshots: \[1, 2 \(peak\)\]'
    expect_match out '\(4,694,304B\) \(heap allocation functions\)'
    expect_match out '^->[0-9.]+% \(4,194,304B\) 0x[0-9A-F]+: load_table \(culprit.c:[0-9]+\)$'
    expect_match out '^ +->[0-9.]+% \(20,000B\) 0x[0-9A-F]+: serve '
    expect_match out '\(3,001B\) 0x[0-9A-F]+: from_first '
}

test_a_rebuilt_binary_gets_a_warning_and_no_names() {
    record
    cc -O0 -g -o culprit "$SOURCES/culprit.c"
    expect_status 0 "$FITALLOC" sites heap.dump
    expect_equal "$(grep -c '/culprit has been rebuilt' err)" 1
    expect_match out ' culprit\+0x[0-9a-f]+ from culprit\+0x'
    expect_no_match out 'load_table|culprit\.c'

    rm culprit
    expect_status 0 "$FITALLOC" sites heap.dump
    expect_match err 'cannot read .*/culprit: '
    mkfifo culprit
    expect_status 0 timeout 60 "$FITALLOC" sites heap.dump
    expect_match err 'cannot read .*/culprit: '
}

test_without_a_build_id_a_newer_file_gets_a_warning() {
    cc -O1 -g -Wl,--build-id=none -o culprit "$SOURCES/culprit.c"
    record
    expect_status 0 "$FITALLOC" sites heap.dump
    expect_equal "$(cat err)" ""
    expect_match out 'load_table \(culprit\.c'
    touch -d '1 hour' culprit
    expect_status 0 "$FITALLOC" sites heap.dump
    expect_match err 'culprit is newer than the dump'
}

test_without_addr2line_names_come_from_the_symbols() {
    record
    expect_status 0 env PATH=/nowhere "$FITALLOC" sites heap.dump
    expect_equal "$(grep -c 'addr2line is not on PATH' err)" 1
    expect_match out ' load_table \(culprit\+0x[0-9a-f]+\) from main '

    mkdir bin
    ln -s /bin/false bin/addr2line
    expect_status 0 env PATH="$PWD/bin" "$FITALLOC" sites heap.dump
    expect_match err 'addr2line failed on .*/culprit'
    expect_match out ' load_table \(culprit\+0x'
}

test_a_stripped_function_does_not_take_its_neighbours_name() {
    cc -O1 -s -rdynamic -o culprit "$SOURCES/culprit.c"
    record
    expect_equal "$(first bytes '[.frames[:2][].function] | tojson')" '[null,"main"]'
    first bytes .name >name
    expect_match name '^culprit\+0x[0-9a-f]+$'
}

test_addr2line_runs_once_for_each_module() {
    record
    mkdir bin
    printf '#!/bin/sh\necho run >>"%s/runs"\nexec "%s" "$@"\n' "$PWD" "$(command -v addr2line)" >bin/addr2line
    chmod +x bin/addr2line
    expect_status 0 env PATH="$PWD/bin" "$FITALLOC" sites heap.dump
    expect_equal "$(wc -l <runs)" 2
}

test_odd_names_stay_text() {
    local name=$'a;b $(touch x) "\e[1m'
    cc -O1 -s -o "$name" "$SOURCES/culprit.c"
    preloaded FITALLOC_SITES=on FITALLOC_DUMP=heap.dump "./$name"
    expect_equal "$(first bytes .headline.module)" "$(pwd -P)/$name"
    local flag
    for flag in --stacks --folded --massif; do
        expect_status 0 "$FITALLOC" sites "$flag" heap.dump
        expect_no_match out $'\e'
        expect_match out 'b \$\(touch x\) "\\x1b'
    done
    "$FITALLOC" sites --folded heap.dump >out
    expect_no_match out 'a;b'
    [[ ! -e x ]]
}

test_bad_input() {
    record
    preloaded FITALLOC_DUMP=plain.dump ./culprit
    expect_status 1 "$FITALLOC" sites plain.dump
    expect_match err 'plain.dump has no call sites; .*--sites'
    expect_status 1 "$FITALLOC" sites culprit
    expect_status 2 "$FITALLOC" sites
    expect_status 2 "$FITALLOC" sites heap.dump heap.dump
    expect_status 2 "$FITALLOC" sites --by size heap.dump
    expect_match err 'is not one of bytes, blocks, pinned'
    expect_status 2 "$FITALLOC" sites --json --folded heap.dump
    expect_match err '--json does not go with --folded'
    expect_status 1 "$FITALLOC" sites --folded -o /dev/full heap.dump
    cp heap.dump second.dump
    expect_status 1 "$FITALLOC" sites --massif -o second.dump heap.dump second.dump
    cmp heap.dump second.dump
}

run_tests
