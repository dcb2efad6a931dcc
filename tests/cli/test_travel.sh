#!/bin/bash
# A dump away from its binaries: `fitalloc name`, --symbols, and profiles for pprof.
# shellcheck disable=SC2317 # run_tests calls the functions
# shellcheck source=tests/dump_lib.sh
. "$(dirname "$0")/../dump_lib.sh"
SOURCES=$ROOT/tests/programs/sites

# record [FLAG]: leaves ./culprit, and its heap in the file heap.
record() {
    need addr2line objcopy
    [[ -f culprit ]] || cp "$PROGRAMS/sites/culprit" .
    "$FITALLOC" run "${1:---sites}" --dump heap -- ./culprit
}

# names COMMAND...: its output has a file and line in culprit.c, and it complains of nothing.
names() {
    expect_status 0 "$@"
    expect_match out 'load_table.{1,40}culprit\.c:[0-9]+'
    expect_no_match err .
}

pprof() {
    need go
    HOME=$PWD PPROF_TMPDIR=$PWD GOPROXY=off GOFLAGS='' go tool pprof "$@"
}

test_a_named_dump_reads_the_same_without_binaries_or_symbolizer() {
    need g++
    g++ -O2 -g -o culprit "$SOURCES/shop.cpp"
    record
    "$FITALLOC" sites --json --by allocations heap >before.json
    jq -e 'any(.sites[].frames[]; .inlined)' before.json
    "$FITALLOC" name heap -o named
    "$FITALLOC" check named
    rm culprit
    expect_status 0 env PATH=/nowhere "$FITALLOC" sites --json --by allocations named
    expect_no_match err .
    cmp before.json out
    "$FITALLOC" sites --pprof -o heap.pb.gz named
    expect_status 0 pprof -top heap.pb.gz
    expect_match out ' shop::Basket::fill'
    expect_no_match out 'operator new'
    cmp <("$FITALLOC" blocks --json named) <("$FITALLOC" name - -o - <named | "$FITALLOC" blocks --json -)
    cp named again
    "$FITALLOC" name again -o again
    cmp named again
}

test_every_view_uses_the_stored_names() {
    record
    "$FITALLOC" run --sites --dump other -- true
    "$FITALLOC" name heap -o heap
    cc -O0 -g -o culprit "$SOURCES/culprit.c"
    names "$FITALLOC" sites heap
    names "$FITALLOC" sites --massif heap
    names "$FITALLOC" blocks heap
    names "$FITALLOC" diff other heap
    names "$FITALLOC" map --format html heap -o -
}

test_naming_without_a_binary_leaves_it_to_be_found_later() {
    record
    mv culprit away
    expect_status 0 "$FITALLOC" name heap -o named
    expect_match err 'cannot read .*/culprit'
    expect_match err 'give --symbols a folder'
    expect_match err 'no name is known for [0-9]+ of [0-9]+ frames'
    mv away culprit
    names "$FITALLOC" sites named
}

test_symbols_are_found_by_build_id_under_any_name() {
    record
    "$FITALLOC" run --sites --dump other -- true
    mkdir -p 'a folder/deep/er' wrong
    mv culprit 'a folder/deep/er/renamed'
    cc -O0 -g -o wrong/culprit "$SOURCES/culprit.c"
    head -c 100 wrong/culprit >'a folder/cut'
    mkfifo 'a folder/pipe'
    ln -s .. 'a folder/deep/up'
    ln -s 'a folder' link
    names "$FITALLOC" sites --symbols wrong --symbols link heap
    names "$FITALLOC" blocks --symbols 'a folder' heap
    names "$FITALLOC" map --symbols 'a folder/' --format html heap -o -
    names "$FITALLOC" diff --symbols 'a folder' other heap
    "$FITALLOC" name --symbols 'a folder' heap -o named
    names "$FITALLOC" sites named
    expect_status 0 "$FITALLOC" sites --symbols wrong heap
    expect_match err 'no file below wrong has the build id'
    expect_no_match out load_table
}

test_a_debug_file_beats_a_stripped_binary_and_its_stored_names() {
    mkdir -p debug/.build-id/ab
    objcopy --only-keep-debug --compress-debug-sections "$PROGRAMS/sites/culprit" kept
    ln -s ../../../kept debug/.build-id/ab/cd.debug
    objcopy --strip-all "$PROGRAMS/sites/culprit" culprit
    cp culprit debug/a
    cp culprit debug/z
    record
    "$FITALLOC" name heap -o named
    expect_status 0 "$FITALLOC" sites named
    expect_no_match out load_table
    names "$FITALLOC" sites --symbols debug heap
    rm culprit
    names "$FITALLOC" sites --symbols debug named
}

test_pprof_has_the_figures_of_sites() {
    record
    "$FITALLOC" sites --pprof -o heap.pb.gz heap
    "$FITALLOC" sites --json --by allocations heap >sites.json
    rm culprit
    gzip -t heap.pb.gz
    local pair
    for pair in alloc_objects:allocations alloc_space:allocated_bytes inuse_objects:blocks \
        inuse_space:requested_bytes pinned_space:pinned_bytes; do
        expect_status 0 pprof -top -unit=B -nodefraction=0 -sample_index="${pair%:*}" heap.pb.gz
        expect_no_match err .
        expect_match out "of $(jq ".${pair#*:}" sites.json)B? total"
        expect_match out "^ *$(jq ".sites[] | select(.headline.function == \"remember_request\").${pair#*:}" \
            sites.json)B? .* remember_request"
    done
    expect_status 0 pprof -traces -lines heap.pb.gz
    expect_match out '^File: culprit$'
    expect_match out '^Type: inuse_space$'
    expect_match <(grep -A 1 load_table out | xargs) 'load_table .*culprit\.c:[0-9]+.* main .*culprit\.c:[0-9]+'
}

test_pprof_reads_a_large_profile_an_empty_one_and_a_sample() {
    "$FITALLOC" run --sites --dump heap -- "$PROGRAMS/sites/storm" "$PROGRAMS"/sites/lib{first,other}.so
    "$FITALLOC" sites --pprof heap >heap.pb.gz
    (($(wc -c <heap.pb.gz) > 2 * 65536))
    expect_status 0 pprof -top -inuse_objects heap.pb.gz
    expect_match out '^ +16384 .* survivor$'
    "$FITALLOC" run --sites --dump heap -- true
    "$FITALLOC" sites --pprof -o heap.pb.gz heap
    expect_status 0 pprof -raw heap.pb.gz
    record --sample=4K
    "$FITALLOC" sites --pprof -o heap.pb.gz heap
    expect_status 0 pprof -top heap.pb.gz
    expect_match out '^estimated from one sample for each 4\.0 KiB'
}

test_bad_input() {
    record
    "$FITALLOC" run --dump plain -- ./culprit
    expect_status 1 "$FITALLOC" name plain -o named
    expect_match err 'plain has no call sites'
    expect_status 1 "$FITALLOC" name culprit -o named
    expect_status 1 "$FITALLOC" name heap -o /dev/full
    expect_status 2 "$FITALLOC" name heap
    expect_status 1 "$FITALLOC" sites --symbols nowhere heap
    expect_match err 'cannot search nowhere: No such file'
    expect_status 2 "$FITALLOC" sites --symbols culprit heap
    expect_match err 'is not a folder'
    expect_status 2 "$FITALLOC" sites --pprof --by pinned -o named heap
    expect_status 1 "$FITALLOC" sites --pprof -o heap heap
    expect_status 2 "$FITALLOC" run --sample --leaks -- true
    expect_status 2 "$FITALLOC" run --sample=often -- true
    expect_files culprit heap plain
}

run_tests
