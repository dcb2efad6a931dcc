#!/usr/bin/env bash
# Functions, files and lines are right with each symbolizer, and tables name the program's own code.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

NAMES=$ROOT/tests/data/names

# only SYMBOLIZER [NAME]: makes ./bin a folder that has nothing else.
only() {
    need "$1"
    rm -rf bin
    mkdir bin
    ln -s "$(command -v "$1")" "bin/${2:-$1}"
}

# expect_first_frame PROGRAM [FRAME]
expect_first_frame() {
    expect_status 23 env PATH="$PWD/bin" "$FITALLOC" run --leaks --sites=1 -- "$1"
    expect_equal "$(sed -n 's/^fitalloc:     at //p' err)" "${2:-grab ($NAMES/included.h:8)}"
}

test_binutils_alone_names_an_included_file() {
    need clang
    only addr2line
    local build
    for build in cc 'cc -flto' 'cc -O2 -flto' 'cc -gz -no-pie' 'cc -gdwarf-4' \
        'cc -ffunction-sections -Wl,--gc-sections' clang; do
        $build -g -fno-builtin -o included "$NAMES/included.c"
        expect_first_frame ./included
    done
    echo 'leak:included.h$' >rules
    expect_status 0 env PATH="$PWD/bin" "$FITALLOC" run --leaks --suppressions rules -- ./included
}

test_binutils_alone_reads_a_separate_compressed_file() {
    only addr2line
    mkdir source
    cp "$NAMES"/included.[ch] source
    cc -g -fno-builtin -o included source/included.c
    objcopy --only-keep-debug --compress-debug-sections included included.debug
    objcopy --strip-all --add-gnu-debuglink=included.debug included
    expect_first_frame ./included "grab ($PWD/source/included.h:8)"
}

test_binutils_alone_names_an_inlined_static_function() {
    only addr2line
    g++ -g -O1 -o inlined "$NAMES/inlined.cc"
    expect_first_frame ./inlined "grab ($NAMES/inlined.cc:8)"
}

test_each_other_symbolizer_is_enough() {
    cc -g -fno-builtin -o included "$NAMES/included.c"
    local symbolizer
    for symbolizer in llvm-addr2line llvm-symbolizer eu-addr2line; do
        only $symbolizer
        expect_first_frame ./included
    done
    only llvm-symbolizer llvm-symbolizer-19
    ln -s /bin/false bin/addr2line
    expect_first_frame ./included
}

test_the_variable_names_the_symbolizer_which_is_not_observed() {
    cc -g -fno-builtin -o included "$NAMES/included.c"
    only addr2line
    printf '#!/bin/sh\n/usr/bin/env >>seen\nexec addr2line "$@"\n' >mine
    chmod +x mine
    FITALLOC_ADDR2LINE=./mine FITALLOC_DUMP=heap expect_first_frame ./included
    expect_no_match err 'FITALLOC_'
    expect_status 0 env FITALLOC_ADDR2LINE="$PWD/mine" FITALLOC_TRACE=trace "$FITALLOC" sites heap
    expect_match out ' grab \(included\.h:8\)$'
    expect_equal "$(grep -c '^PATH=' seen)" 2
    expect_no_match seen 'FITALLOC_|LD_PRELOAD'
    FITALLOC_ADDR2LINE=absent expect_first_frame ./included
    expect_match err '^fitalloc: FITALLOC_ADDR2LINE=absent is not a program that can be run'
}

test_the_owner_of_a_deep_copy_is_one_row() {
    g++ -g -O0 -fno-builtin -o copied "$NAMES/copied.cc"
    "$FITALLOC" run --sites --dump heap -- ./copied
    expect_status 0 "$FITALLOC" sites heap
    grep -A 2 '^By live bytes' out >first
    expect_match first ' 20,101 .* take_backup\(\) \(copied\.cc:20\) from main \(copied\.cc:25\)$'
    expect_no_match out 'operator new|std::'
}

run_tests
