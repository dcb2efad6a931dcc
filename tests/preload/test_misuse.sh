#!/usr/bin/env bash
# Misuse stops the program with one line and abort(), whether or not the block's size is cached.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

readonly COLD=0 WARM=2000
# Requests whose blocks are 8 bytes larger: for the fast path, a larger class, and no cache.
readonly SMALL=56 MEDIUM=4088 LARGE=65528

# message SCENARIO POINTER BLOCK_SIZE CALLS: a pattern for what must follow "program[pid]: ".
message() {
    # A freed block keeps its size while it is cached, but not as a hole.
    local block="a $3-byte block" merged="a ($3-byte )?block" corrupt='heap corrupt: the'
    local freed=$block
    [[ $4 == "$WARM" && ${FITALLOC_CACHE:-} != off ]] || freed=$merged
    case $1 in
    double_free | double_free_with_* | double_free_from_*) echo "free\($2\): double free of $freed" ;;
    double_free_* | free_after_realloc_*) echo "free\($2\): double free of $merged" ;;
    realloc_of_a_freed_block) echo "realloc\($2\): use after free of $freed" ;;
    free_of_the_stack | free_of_a_global | free_of_a_mapping)
        echo "free\($2\): invalid pointer: it is outside the arena.*"
        ;;
    *_interior_pointer | free_behind_a_copied_tag)
        echo "${1%%_*}\($2\): invalid pointer: it is interior, 16 bytes into $block at 0x.*"
        ;;
    *aligned_pointer) echo "free\($2\): invalid pointer: it is misaligned.*" ;;
    *_into_a_freed_tag) echo "(malloc\(|free\($2)\): $corrupt tag before $2 is overwritten.*" ;;
    overrun_* | underrun_*) echo "free\($2\): $corrupt tag before $2 is overwritten.*" ;;
    links_*) echo "malloc\(\): $corrupt links of the freed block at $2 are overwritten.*" ;;
    *) fail "no message is known for $1" ;;
    esac
}

# stops PROGRAM SCENARIO SIZE CALLS
stops() {
    expect_status $ABORTED guarded "$@"
    # The shell may add a line of its own, on how the program died.
    grep '^fitalloc: ' err >said || fail "no message from: $*"
    expect_equal "$(wc -l <said)" 1
    expect_match said "^fitalloc: misuse\[[0-9]+\]: $(message "$2" "$(<out)" $(($3 + 8)) "$4")$"
}

stops_on_every_path() {
    local policy
    for policy in "${POLICIES[@]}"; do
        FITALLOC_POLICY=$policy stops "$@" $SMALL $COLD
    done
    stops "$@" $SMALL $WARM
    stops "$@" $MEDIUM $COLD
    stops "$@" $MEDIUM $WARM
    stops "$@" $LARGE $COLD
    FITALLOC_CACHE=off stops "$@" $SMALL $WARM
    FITALLOC_STATS=on stops "$@" $SMALL $WARM
}

test_damage_is_seen_in_a_long_run_of_frees() {
    expect_status $ABORTED guarded "$BIN/mass_free" links
    expect_match err 'the links of the freed block at 0x[0-9a-f]+ are overwritten'
    expect_status $ABORTED guarded "$BIN/mass_free" tag
    expect_match err 'the tag before 0x[0-9a-f]+ is overwritten'
}

scenarios_as_tests misuse stops_on_every_path
run_tests
