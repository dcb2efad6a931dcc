#!/usr/bin/env bash
# With sites on, every abort has the failing call's stack, and the block's where that is known.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"
# shellcheck source=tests/programs/guard/lines.sh
source "$ROOT/tests/programs/guard/lines.sh"

export FITALLOC_SITES=1 FITALLOC_ADDR2LINE=addr2line

test_every_misuse_has_its_stacks() {
    local name
    for name in $("$BIN/misuse"); do
        echo "$name" >&2
        expect_status $ABORTED guarded "$BIN/misuse" "$name" 56 0
        expect_after err 'noticed at:$' ' at .*\.[ch]:[0-9]+\)$'
        if [[ $name == free_of_@(the_stack|a_global|a_mapping) ]]; then
            expect_no_match err 'allocated at'
        else
            expect_after err ': allocated at:$' ' at .*\.[ch]:[0-9]+\)$'
        fi
    done
}

test_underrun_names_its_block() {
    expect_status $ABORTED guarded FITALLOC_CHECK=on "$PROGRAMS/guard/damage" underrun
    expect_after err '^fitalloc: allocated at:' "$(line_of damage 'the allocation')"
}

test_overrun_into_a_tag_names_the_block_before() {
    expect_status $ABORTED guarded "$PROGRAMS/guard/damage" overrun_into_neighbour
    expect_after err 'the block before it was allocated at:' "$(line_of damage 'the allocation')"
    expect_after err 'noticed at:' 'at overrun_into_neighbour '
}

test_double_free_names_both_frees() {
    expect_status $ABORTED guarded FITALLOC_CHECK=on "$PROGRAMS/guard/damage" double_free
    expect_equal "$(grep -o '[a-z]* at:$' err | xargs)" 'noticed at: allocated at: freed at:'
}

run_tests
