#!/bin/bash
# The public header and the two libraries, as a program that links with them sees them.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

ARCHIVE=$BUILD/libfitalloc-region.a
STRICT=(-Wall -Wextra -Wconversion -pedantic -Werror "-I$ROOT/include")

# fenced LANGUAGE N: the Nth block in that language in the manual.
fenced() {
    awk -v fence='```'"$1" -v wanted="$2" '
        /^```$/ { inside = 0 }
        inside
        $0 == fence { inside = ++seen == wanted }' "$ROOT/docs/api.md"
}

declared() {
    cc -E -P "$ROOT/include/fitalloc.h" | tr '\n' ' ' | tr ';' '\n' | grep visibility |
        grep -o 'fitalloc_[a-z_]*(' | tr -d '(' | sort
}

test_the_example_runs_as_written() {
    need jq
    ln -s "$ROOT/include" include
    ln -s "$BUILD" build
    fenced c 1 >example.c
    bash -e <(fenced sh 1) >out
    head -n "$(fenced text 1 | wc -l)" out | diff - <(fenced text 1)
    "$FITALLOC" check region.dump
    expect_equal "$("$FITALLOC" show --json region.dump | jq -c '[.policy, .used_blocks, .used_bytes]')" \
        '["best",2,3040]'
}

test_the_example_is_c99_and_cplusplus_with_either_library() {
    need g++
    fenced c 1 >example.c
    g++ -x c++ -std=c++11 "${STRICT[@]}" example.c -x none "$ARCHIVE" -o static
    ./static | diff - <(fenced text 1)
    cc -std=c99 "${STRICT[@]}" example.c "-L$BUILD" -lfitalloc -o shared
    LD_LIBRARY_PATH=$BUILD ./shared | diff - <(fenced text 1)
}

test_the_optional_example_runs_with_and_without_the_library() {
    fenced c 2 >optional.c
    local kind
    for kind in pie no-pie; do
        cc "${STRICT[@]}" "-f$kind" "-$kind" optional.c -o optional
        expect_equal "$(./optional)" ''
        preloaded ./optional >out
        expect_match out '^[0-9]+ bytes in [0-9]+ blocks$'
    done
}

test_the_libraries_define_what_the_header_declares() {
    (($(declared | wc -l) > 20))
    nm -D --defined-only "$LIBRARY" | grep -o 'fitalloc_.*' | sort >exported
    expect_equal "$(declared | comm -23 - exported)" ''
    nm -g --defined-only "$ARCHIVE" | awk 'NF == 3 { print $3 }' | sort |
        diff - <(declared | grep -v _process_)
}

test_the_archive_needs_no_system_and_has_no_state() {
    nm -u "$ARCHIVE" | awk 'NF == 2 { print $2 }' >needed
    expect_match needed memmove
    expect_equal "$(grep -Evx 'mem(cpy|move|set)|_GLOBAL_OFFSET_TABLE_' needed)" ''
    objdump -d "$ARCHIVE" >code
    expect_no_match code '[[:space:]](syscall|svc)([[:space:]]|$)'
    size -A "$ARCHIVE" | awk '$2 > 0 && $1 !~ /^\.data\.rel\.ro/' >sections
    expect_no_match sections '^\.t?(data|bss)'
}

test_a_program_sees_checks_and_dumps_its_own_heap() {
    need jq
    local first_policy policy used_bytes
    preloaded FITALLOC_POLICY=best "$PROGRAMS/api/process_heap" >out
    read -r first_policy policy used_bytes <out
    expect_equal "$first_policy $policy" '2 2'
    "$FITALLOC" check empty
    expect_equal "$("$FITALLOC" show --json heap | jq .used_bytes)" "$used_bytes"
}

run_tests
