#!/bin/bash
# Each block remembers its requested size and its call stack.
# shellcheck disable=SC2317 # run_tests calls the functions
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
SITES=$PROGRAMS/sites
SOURCES=$ROOT/tests/programs/sites

# record [NAME=VALUE...] COMMAND...: leaves heap.dump and its sites in sites.json.
record() {
    need addr2line jq
    expect_status 0 preloaded FITALLOC_SITES=on FITALLOC_DUMP=heap.dump "$@"
    "$FITALLOC" sites --json heap.dump >sites.json
}

# of_size BYTES FILTER: applies the filter to the site that holds one block of that size.
of_size() {
    jq -r ".sites[] | select(.blocks == 1 and .requested_bytes == $1) | $2" sites.json
}

# own_functions BYTES: the functions of that site that are the test's own, innermost first.
own_functions() {
    of_size "$1" '[.frames[] | select(.file // "" | contains("programs/sites/")).function] | join(" ")'
}

# marked FILE MARK: "FILE:LINE" of the line with that comment.
marked() {
    echo "$1:$(grep -n "mark: $2\b" "$SOURCES/$1" | cut -d: -f1)"
}

# expect_all_kinds_of_frame [REGEX for what lies outside a signal handler]
expect_all_kinds_of_frame() {
    expect_equal "$(own_functions 1001)" "allocate through_plain main"
    expect_equal "$(own_functions 1002)" "allocate through_plain through_alloca main"
    expect_equal "$(own_functions 1003)" "allocate through_plain through_huge_frame main"
    expect_equal "$(own_functions 1004)" "allocate through_plain through_realigned main"
    expect_equal "$(own_functions 1005)" "allocate compare_nothing through_libc main"
    own_functions 1006 >in_handler
    expect_match in_handler "^allocate on_signal${1:- through_signal main}$"
    expect_equal "$(own_functions 1007)" "allocate thread_body"
    expect_equal "$(own_functions 1008)" "allocate coroutine_body"
    expect_equal "$(own_functions 1009)" "allocate through_plain"
    expect_equal "$(of_size 1009 '[.frames[].module != null] | join(" ")')" "true true false"
}

test_every_kind_of_frame_is_unwound() {
    record "$SITES/stacks"
    expect_all_kinds_of_frame
    expect_no_match sites.json libfitalloc
}

test_other_compilers_and_layouts() {
    need clang
    local build
    for build in "cc -O2 -no-pie" "cc -O0 -Wl,-z,max-page-size=0x200000" "clang -O2 -gdwarf-4"; do
        $build -g -D_GNU_SOURCE -fno-builtin -pthread -o stacks "$SOURCES/stacks.c"
        record ./stacks
        expect_all_kinds_of_frame
    done
}

test_aarch64_with_signed_return_addresses() {
    need aarch64-linux-gnu-gcc qemu-aarch64 jq
    env -u MAKEFLAGS make -s -C "$ROOT" CC=aarch64-linux-gnu-gcc CFLAGS=-O1 BUILD="$BUILD/sites-aarch64" \
        "$BUILD/sites-aarch64/libfitalloc.so"
    aarch64-linux-gnu-gcc -O2 -g -D_GNU_SOURCE -fno-builtin -fomit-frame-pointer -pthread \
        -mbranch-protection=standard -o stacks "$SOURCES/stacks.c"
    expect_status 0 qemu-aarch64 -L /usr/aarch64-linux-gnu -E FITALLOC_SITES=on \
        -E FITALLOC_DUMP=heap.dump -E LD_PRELOAD="$BUILD/sites-aarch64/libfitalloc.so" ./stacks
    mkdir bin
    ln -s "$(command -v aarch64-linux-gnu-addr2line)" bin/addr2line
    PATH=$PWD/bin "$FITALLOC" sites --json heap.dump >sites.json
    # Without a vDSO, qemu returns from a signal through code outside any module.
    expect_all_kinds_of_frame '( through_signal main)?'
}

test_every_call_has_its_size_file_and_line() {
    record "$SITES/stacks"
    local pair
    for pair in 2002:xmalloc 2003:strdup 2004:calloc 2048:aligned 2005:realloc 2006:unmoved 0:empty; do
        expect_equal "$(of_size "${pair%:*}" .name)" "other_calls ($(marked stacks.c "${pair#*:}"))"
    done
    expect_equal "$(of_size 2002 '.frames[0].function')" xmalloc
    expect_equal "$(of_size $((3 << 30)) .headline.function)" other_calls
    expect_equal "$(of_size 2007 .name)$(of_size 7 .name)" ""
}

test_inlined_calls_are_frames() {
    record "$SITES/stacks"
    expect_equal "$(of_size 2001 '.frames[:2][] | "\(.function) stacks.c:\(.line) \(.inlined)"')" \
        "inlined $(marked stacks.c inlined) true"$'\n'"other_calls $(marked stacks.c inlines) false"
}

test_depth() {
    local pair
    for pair in 2:2 40:40 64:64; do
        record FITALLOC_SITES="${pair%:*}" "$SITES/stacks"
        expect_equal "$(of_size 1010 '.frames | length')" "${pair#*:}"
    done
    # A whole stack has each frame of the recursion once, beyond the innermost 16.
    record "$SITES/stacks"
    expect_equal "$(of_size 1010 '.frames | [length < 24, last.function] | join(" ")')" "true _start"
    "$FITALLOC" run --sites=3 --dump run.dump -- "$SITES/stacks" >out
    "$FITALLOC" sites --json run.dump >sites.json
    expect_equal "$(of_size 1010 '.frames | length')" 3
}

test_the_layout_does_not_change() {
    local policy
    for policy in "${POLICIES[@]}"; do
        preloaded FITALLOC_POLICY="$policy" "$SITES/stacks" >plain
        preloaded FITALLOC_POLICY="$policy" FITALLOC_SITES=on "$SITES/stacks" >with_sites
        expect_equal "$(wc -l <plain)" 19
        cmp plain with_sites
    done
}

test_cxx_is_demangled_and_named_by_the_programs_own_line() {
    need g++
    local level
    for level in -O0 -O2; do
        g++ "$level" -g -o shop "$SOURCES/shop.cpp"
        record ./shop
        expect_equal "$(of_size 4002 .name)" "shop::Basket::fill(int) ($(marked shop.cpp vector))"
        expect_equal "$(of_size 4004 .name)" "shop::Basket::fill(int) ($(marked shop.cpp string))"
        expect_equal "$(of_size 4005 .name)" "shop::Basket::fill(int) ($(marked shop.cpp array))"
        expect_equal "$(of_size 4072 .name)" "main ($(marked shop.cpp object))"
        expect_equal "$(of_size 4072 '.frames[0].function')" "operator new(unsigned long)"
    done
}

test_plugins_that_come_and_go_at_one_address() {
    local name
    for name in libfirst libother; do
        cc -O1 -g -shared -fPIC -Wl,-Ttext-segment=0x1230000000 -o "$name.so" "$SOURCES/$name.c"
    done
    record "$SITES/host" ./libfirst.so ./libother.so ./libfirst.so
    expect_equal "$(sort -u out | wc -l)" 1
    expect_equal "$(own_functions 3002)" "from_other plugin_entry main"
    expect_equal "$(of_size 3002 .headline.module)" "$(pwd -P)/libother.so"
    # Loaded again, the first plugin has the same site as before.
    expect_equal "$(jq -c '.sites[] | select(.requested_bytes == 3001 + 3003) |
        [.frames[:3][].function]' sites.json)" '["from_first","plugin_entry","main"]'
}

test_threads_forks_and_plugins_at_once() {
    record "$SITES/storm" "$SITES/libfirst.so" "$SITES/libother.so"
    expect_equal "$(jq -c '[.sites[] | select(.headline.function == "survivor") |
        [.blocks, .requested_bytes]] | [length, unique]' sites.json)" '[4096,[[4,308]]]'
    local pair
    for pair in first:50000 other:50050; do
        expect_equal "$(jq "[.sites[] | select([.frames[:3][].function] ==
            [\"from_${pair%:*}\", \"plugin_entry\", \"load_plugins\"]).requested_bytes] | add" \
            sites.json)" "${pair#*:}"
    done
}

test_a_stripped_distribution_binary_is_unwound_to_its_start() {
    record FITALLOC_SITES=64 PYTHONMALLOC=malloc /usr/bin/python3 -c \
        'import os; kept = bytearray(777776); os._exit(0)'
    of_size 777777 '.frames[].function' >functions
    expect_match functions '^_PyEval_EvalFrameDefault$'
    expect_match functions '^Py_BytesMain$'
    expect_equal "$(tail -n 1 functions)" _start
}

test_a_program_started_by_the_dynamic_linker() {
    record "$(ldd "$SITES/stacks" | grep -o '/[^ ]*ld-linux[^ ]*' | head -n 1)" "$SITES/stacks"
    expect_equal "$(own_functions 1001)" "allocate through_plain main"
}

test_the_library_needs_only_libc() {
    readelf -d "$LIBRARY" | grep NEEDED >needed
    expect_no_match needed 'libgcc|libunwind|libstdc'
    expect_match needed 'libc\.so'
}

run_tests
