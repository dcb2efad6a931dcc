#!/usr/bin/env bash
# The command does not observe itself, though the library is preloaded and its variables exported.
# shellcheck disable=SC2317 # run_tests calls the tests by name
# shellcheck source=tests/dump_lib.sh
source "$(dirname "$0")/../dump_lib.sh"

exported() {
    preloaded FITALLOC_DUMP=heap FITALLOC_DUMP_ON=peak FITALLOC_TRACE=trace FITALLOC_SITES=on \
        FITALLOC_STATS=on "$@"
}

test_no_subcommand_touches_the_files() {
    local command
    exported "$LAYOUTS" pinned >pointers 2>err
    cksum heap heap.peak trace >sums
    for command in 'show heap' 'show heap.peak' 'blocks heap' 'check heap' 'diff heap.peak heap' \
        'sites heap' 'map heap --format svg -o -' 'replay trace' 'compare trace' 'sim' --version; do
        # shellcheck disable=SC2086
        "$FITALLOC" $command >wanted
        # shellcheck disable=SC2086
        expect_status 0 exported FITALLOC_LEAKS=on FITALLOC_FAIL_AT=1 FITALLOC_ARENA_MAX=1K "$FITALLOC" $command
        cmp wanted out
        expect_equal "$(<err)" ''
    done
    cksum heap heap.peak trace | cmp - sums
    expect_files heap heap.peak trace pointers sums wanted
}

test_run_passes_the_variables_on() {
    expect_status 3 exported FITALLOC_POLICY=best "$FITALLOC" run -- "$ENDINGS" exit
    expect_files heap heap.peak trace
    expect_shown heap '[.command[1], .policy, .options.FITALLOC_SITES]' '["exit","best","on"]'
    expect_equal "$(grep -c 'policy best fit' err)" 1
}

test_compare_records_the_program_and_not_itself() {
    expect_status 0 exported "$FITALLOC" compare --json -- "$LAYOUTS" crumbs 1234
    expect_equal "$(jq .calls out)" 1234
    expect_files heap heap.peak
    expect_shown heap .used_blocks 1234
}

test_completion_starts_no_observed_helper() {
    # shellcheck disable=SC2016 # the inner shell expands its own variables
    PATH=$BUILD:$PATH bash -c 'source /usr/share/bash-completion/bash_completion
        source "$0"
        export LD_PRELOAD=$1 FITALLOC_DUMP=heap
        COMP_WORDS=(fitalloc show --j) COMP_CWORD=2 COMP_LINE="fitalloc show --j" COMP_POINT=17
        _fitalloc
        echo "${COMPREPLY[@]} $LD_PRELOAD"' "$ROOT/tools/packaging/completion.bash" "$LIBRARY" >out
    expect_equal "$(<out)" "--json $LIBRARY"
    expect_files
}

run_tests
