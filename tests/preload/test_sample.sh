#!/bin/bash
# FITALLOC_SAMPLE: its estimates against FITALLOC_SITES, its cost, and its marks in the views.
# shellcheck disable=SC2317 # run_tests calls the functions
# shellcheck source=tests/dump_lib.sh
. "$(dirname "$0")/../dump_lib.sh"
SITES=$PROGRAMS/sites
HABITS=$SITES/habits

# by_function DUMP: an object with the figures of each of the program's functions.
by_function() {
    "$FITALLOC" sites --json --by allocations "$1" | jq '[.sites[] |
        select(.frames[0].module | endswith("/habits"))] | group_by(.frames[0].function) |
        map({(.[0].frames[0].function): (. as $sites |
            ["live_bytes", "blocks", "allocations", "allocated_bytes"] |
            map({(.): ([$sites[][.]] | add)}) | add)}) | add'
}

# expect_near INTERVAL [NAME=VALUE...]: each estimate is within 6 standard deviations of exact.json,
# and one sample. A block of B bytes counts for INTERVAL / B, and B is at least 32.
expect_near() {
    preloaded FITALLOC_SAMPLE="$1" FITALLOC_DUMP=heap "${@:2}" "$HABITS"
    "$FITALLOC" check heap >out
    by_function heap >estimated.json
    jq -r --slurpfile estimated estimated.json --argjson interval "$1" 'to_entries[] |
        .key as $name | .value as $exact |
        (if $name == "creeps" then 4096 else [.value.allocated_bytes / .value.allocations, 32] | max end
            | [$interval / ., 1] | max) as $weight |
        .value | to_entries[] |
        (if .key | test("bytes") then $interval else $weight end) as $step |
        ($estimated[0][$name][.key] // 0) as $got |
        select(($got - .value | fabs) > 6 * (.value * $step | sqrt) + $step * ([.value, 1] | min)) |
        "\($name) \(.key): \($got) for \(.value)"' exact.json >wrong
    expect_no_match wrong .
}

test_estimates_agree_with_every_block_counted() {
    preloaded FITALLOC_SITES=1 FITALLOC_DUMP=heap "$HABITS"
    by_function heap >exact.json
    jq -e 'length == 13 and .churns == {live_bytes: 0, blocks: 0, allocations: 300000,
        allocated_bytes: 30000000} and .creeps.allocations == 16000 and .reserves.allocations == 1' exact.json
    expect_near 524288
    # A block as large as the interval is always sampled, and keeps its site if realloc fails.
    jq -e '.reserves.blocks == 1 and .fills.allocated_bytes == 24 * 1048576' estimated.json
    expect_near 8192 FITALLOC_SITES=1
    expect_near 500 FITALLOC_SITES=1
    expect_near 8192 FITALLOC_SITES=1 FITALLOC_CACHE=off
    expect_near 8192 FITALLOC_SITES=1 FITALLOC_STATS=on
    expect_near 65536 FITALLOC_SITES=1 FITALLOC_CHECK=on
}

# instructions [NAME=VALUE...]: of a further 100,000 rounds of malloc and free.
instructions() {
    local rounds counts=()
    for rounds in 20000 120000; do
        preloaded "$@" valgrind --tool=callgrind --callgrind-out-file=calls "$HABITS" $rounds 2>err
        counts+=("$(sed -n 's/^summary: //p' calls)")
    done
    echo $((counts[1] - counts[0]))
}

test_the_fast_path_stays_on_even_with_a_dump() {
    need valgrind
    local plain sampled
    plain=$(instructions)
    sampled=$(instructions FITALLOC_SAMPLE=on FITALLOC_DUMP=heap)
    echo "$plain without, $sampled with"
    ((plain > 1000000 && sampled < plain + plain / 8))
}

test_calls_are_counted_only_where_they_are_all_seen() {
    preloaded FITALLOC_SAMPLE=on FITALLOC_DUMP=heap "$HABITS" 5000
    expect_shown heap .allocations null
    preloaded FITALLOC_SAMPLE=on FITALLOC_DUMP=heap FITALLOC_DUMP_ON=peak "$HABITS" 5000
    expect_shown heap .allocations 5000
}

test_every_view_marks_its_estimates() {
    need ms_print
    preloaded FITALLOC_SITES=on FITALLOC_DUMP=exact "$SITES/culprit"
    preloaded FITALLOC_SAMPLE=2K FITALLOC_DUMP=heap "$SITES/culprit"
    local keys='[keys, (.sites[0] | keys)]' said='estimated from one sample for each 2\.0 KiB allocated'
    expect_equal "$("$FITALLOC" sites --json heap | jq -c "$keys")" \
        "$("$FITALLOC" sites --json exact | jq -c "$keys")"
    "$FITALLOC" sites --json heap | jq -e '.estimated and .sample_bytes == 2048 and all(.sites[]; .site > 0)'
    "$FITALLOC" sites --json exact | jq -e '(.estimated | not) and .samples == .blocks'
    expect_status 0 "$FITALLOC" sites heap
    expect_match out '^4\.6 MiB live in 20,264 blocks'
    expect_match out "$said"
    expect_match out '^ +~4\.0 MiB +~64 .* 64  load_table '
    expect_status 0 "$FITALLOC" sites --folded heap
    expect_match err "$said"
    "$FITALLOC" sites --massif heap >massif.out
    expect_status 0 ms_print massif.out
    expect_match out "$said"
    expect_status 0 "$FITALLOC" diff exact heap
    expect_match out "$said"
    "$FITALLOC" diff --json heap exact | jq -e .estimated
    expect_status 0 "$FITALLOC" blocks heap
    expect_match err 'sites were sampled'
    expect_status 0 "$FITALLOC" show heap
    expect_match out 'sites sampled'
}

test_an_empty_sample_says_so() {
    preloaded FITALLOC_SAMPLE=1T FITALLOC_DUMP=heap "$SITES/host" "$SITES/libfirst.so" >out
    expect_status 0 "$FITALLOC" sites heap
    expect_match out '^No live block was sampled'
    "$FITALLOC" map heap -o heap.html
}

test_plugins_that_come_and_go_keep_their_names() {
    local name
    for name in libfirst libother; do
        cc -O1 -g -shared -fPIC -Wl,-Ttext-segment=0x1230000000 -o "$name.so" \
            "$ROOT/tests/programs/sites/$name.c"
    done
    preloaded FITALLOC_SAMPLE=3000 FITALLOC_DUMP=heap "$SITES/host" ./libfirst.so ./libother.so >out
    expect_equal "$("$FITALLOC" sites --json heap |
        jq -r '.sites[] | select(.requested_bytes == 3002).frames[0].function')" from_other
}

test_threads_forks_and_plugins_at_once() {
    preloaded FITALLOC_SAMPLE=32 FITALLOC_DUMP=heap "$SITES/storm" "$SITES/libfirst.so" "$SITES/libother.so"
    expect_equal "$("$FITALLOC" sites --json --merge heap |
        jq -c '[.sites[] | select(.headline.function == "survivor").blocks]')" '[16384]'
}

test_misuse_of_a_sampled_block_is_still_caught() {
    cat >twice.c <<'END'
#include <stdlib.h>
int main(void) { void *block = malloc(100); free(block); free(block); }
END
    cc -w -fno-builtin -o twice twice.c
    expect_status 134 preloaded FITALLOC_SAMPLE=32 ./twice
    expect_match err 'double free'
}

test_values() {
    local value
    for value in on:524288 1:524288 ' 1.5 m:1572864' 64KiB:65536; do
        preloaded FITALLOC_SAMPLE="${value%:*}" FITALLOC_DUMP=heap "$HABITS" 1
        expect_equal "$("$FITALLOC" sites --json heap | jq .sample_bytes)" "${value#*:}"
    done
    for value in 0 off 0K; do
        preloaded FITALLOC_SAMPLE=$value FITALLOC_DUMP=heap "$HABITS" 1
        expect_status 1 "$FITALLOC" sites heap
    done
    for value in 10% -4K 2T; do
        expect_status 0 preloaded FITALLOC_SAMPLE=$value "$HABITS" 1
        expect_match err "FITALLOC_SAMPLE=$value is not on, off or a size .*; using off"
    done
    expect_status 0 preloaded FITALLOC_SAMPLE=on FITALLOC_LEAKS=on "$HABITS" 1
    expect_match err 'the leak check needs the site of every block; ignoring FITALLOC_SAMPLE'
}

run_tests
