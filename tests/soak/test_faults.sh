#!/usr/bin/env bash
# Each mmap, madvise, open and write that the library issues fails in turn: once, and from then on.
# shellcheck source=tests/soak/common.sh
source "$(dirname "$0")/common.sh"

readonly CALLS=(mmap madvise open write) FOR_EVER=1000000 LEAK_STATUS=23

# tour CALL FIRST LAST: leaves the tour's files in ./files, and the number of such calls in ./out.
tour() {
    rm -rf files
    mkdir files
    status=0
    timeout -s KILL "$HANG_LIMIT" "$PROGRAMS/soak/refuse" "$@" LD_PRELOAD="$LIBRARY" \
        "${settings[@]}" "$PROGRAMS/soak/tour" "${words[@]}" >out 2>err || status=$?
    echo "refusing $*: status $status"
    cat err
}

# The program ends well. A file under its final name is sound, and nothing else is left behind.
check_outcome() {
    local file
    ((status == 0)) || [[ $status == "$LEAK_STATUS" && ${words[*]} == *leak* ]]
    for file in files/* files/.[!.]*; do
        [[ -e $file ]] || continue
        if [[ $file =~ ^files/dump(\.[0-9]+)?(\.peak|\.oom|\.snap1)?$ ]]; then
            expect_status 0 "$FITALLOC" check "$file"
        elif [[ $file =~ ^files/trace(\.[0-9]+)?$ ]]; then
            expect_status 0 "$FITALLOC" replay "$file"
        else
            fail "$file was left behind"
        fi
    done
}

# Whatever was asked for is there, or a message says why not, if messages can still be written.
check_nothing_is_lost_in_silence() {
    local name
    for name in dump trace; do
        [[ ${settings[*]} != *=files/$name* || -e files/$name ]] || expect_match err "^fitalloc: .*$name"
    done
}

refuse_each() {
    local call=$1 count place
    tour "$call" 0 0 >log
    [[ ${words[*]} != *leak* ]] || expect_equal "$status" "$LEAK_STATUS"
    count=$(<out)
    check_outcome
    for ((place = 1; place <= count; place++)); do
        tour "$call" $place $place >log
        check_nothing_is_lost_in_silence
        check_outcome
        tour "$call" $place $FOR_EVER >log
        [[ $call == write ]] || check_nothing_is_lost_in_silence
        check_outcome
    done
    counts+=("$count $call")
    [[ $call != m* ]] || ((count > 0))
}

# refuse_all TITLE WORDS [VARIABLE=VALUE...]: WORDS are the tour's arguments.
refuse_all() {
    local title=$1 words settings=("${@:3}") counts=() call status
    read -ra words <<<"$2"
    trap 'cat log' EXIT
    for call in "${CALLS[@]}"; do
        refuse_each "$call"
    done
    figures "failed calls: $title" "$(printf '%s, ' "${counts[@]}" | sed 's/, $//')"
}

test_the_allocator() {
    refuse_all allocator '' FITALLOC_STATS=off
    refuse_all 'best fit, no caches, summary' '' FITALLOC_{POLICY=best,CACHE=off,STATS=on}
}

test_dumps() {
    refuse_all dumps signal FITALLOC_{DUMP=files/dump,DUMP_ON='peak,oom,USR2'}
}

test_traces() {
    refuse_all traces '' FITALLOC_TRACE=files/trace
}

test_leaks() {
    refuse_all leaks leak FITALLOC_LEAKS=on
}

test_everything_at_once() {
    refuse_all 'all features' signal \
        FITALLOC_{DUMP=files/dump,DUMP_ON=USR2,TRACE=files/trace,SITES=on,LEAKS=on,CHECK=on}
}

test_a_refusal_reaches_the_library() {
    local settings=(FITALLOC_STATS=on) words=() status
    tour mmap 0 0
    expect_match err ' 0 failed'
    tour mmap 1 $FOR_EVER
    expect_match err ' [1-9][0-9]* failed'
}

run_tests
