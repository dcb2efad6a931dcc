#!/usr/bin/env bash
# What the library exports, needs and calls.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

readonly CALLS=(malloc free calloc realloc posix_memalign aligned_alloc memalign valloc pvalloc
    malloc_usable_size free_sized free_aligned_sized cfree malloc_trim mallinfo mallinfo2
    malloc_stats malloc_info mallopt)

symbols() {
    need nm
    nm -D --extern-only "$1" "$LIBRARY" | awk '{ sub(/@.*/, "", $NF); print $NF }' | sort
}

test_every_call_is_exported() {
    symbols --defined-only >exported
    for call in "${CALLS[@]}"; do
        expect_match exported "^$call$"
    done
}

# Beside the calls: glibc's other names for them, the ways out of a process that run no destructor,
# those that a fork must wait for, those that would show a dump's signal handlers, the public API,
# and what keeps the descriptor for `fitalloc snap` in the library.
test_internal_symbols_are_hidden() {
    printf '%s\n' "${CALLS[@]}" _exit _Exit __register_atfork popen sigaction signal __sysv_signal dlopen dlmopen \
        __libc_{malloc,free,calloc,realloc,memalign,valloc,pvalloc} __fit_descriptor >allowed
    grep -Eo '\<fit[a-z_]*\(' "$ROOT/include/fitalloc.h" | tr -d '(' >>allowed
    printf '%s\n' __lsan_{ignore_object,disable,enable,do_{,recoverable_}leak_check,{,un}register_root_region} >>allowed
    expect_equal "$(symbols --defined-only | grep -vxFf allowed)" ''
}

test_only_libc_is_needed() {
    readelf -d "$LIBRARY" >dynamic
    expect_equal "$(sed -En 's/.*NEEDED.*\[(.*)\]/\1/p' dynamic | grep -v '^ld-linux')" libc.so.6
    expect_match dynamic 'BIND_NOW'
    expect_match dynamic 'NODELETE'
    expect_no_match dynamic 'TEXTREL'
}

# They allocate, may be replaced by the program, are cancellation points, or are glibc's malloc.
test_no_unsafe_libc_function_is_called() {
    symbols --undefined-only >imported
    expect_match imported '^abort$'
    expect_no_match imported '^(__)?(v?d?printf|fopen|backtrace|qsort|strerror|assert_fail)(_chk)?$'
    expect_no_match imported '^(getenv|secure_getenv|open|open64|read|write|close|__tls_get_addr)$'
    expect_no_match imported '^(__libc_(malloc|calloc|realloc|free|memalign)|s?brk)$'
}

# Libraries such as UCX, fakeroot and libfaketime wrap these, and allocate in their wrappers.
test_no_commonly_wrapped_function_is_called() {
    symbols --undefined-only >imported
    expect_no_match imported '^(mmap|munmap|madvise|mprotect|mincore)(64)?$'
    expect_no_match imported '^([fl]?stat|fstatfs|ftruncate|fcntl|readlink|rename|unlink)(64)?$'
    expect_no_match imported '^(time|clock_gettime|gettimeofday)$'
}

test_observers_work_beside_a_library_that_wraps_mmap() {
    succeeds LD_PRELOAD="$LIBRARY $BIN/libmappings.so" FITALLOC_TRACE=trace FITALLOC_DUMP=heap \
        "$PROGRAMS/traces/workload" mixed 20000
    expect_equal "$(<err)" ''
    expect_equal "$("$FITALLOC" replay --json trace | jq -c '[.calls, .partial]')" '[20000,false]'
}

test_another_library_may_wrap_the_clock_and_allocate() {
    local before=$EPOCHSECONDS
    succeeds LD_PRELOAD="$LIBRARY $BIN/libmappings.so" FITALLOC_DUMP=heap FITALLOC_CACHE=off \
        "$PROGRAMS/dumps/layouts" rise-and-fall 200000
    expect_equal "$(<err)" ''
    expect_equal "$("$FITALLOC" show --json heap | jq ".time >= $before and .time <= now")" true
}

test_another_library_may_wrap_mmap_and_allocate() {
    succeeds LD_PRELOAD="$LIBRARY $BIN/libmappings.so" "$BIN/memory" a_freed_huge_block_leaves_at_once
    expect_equal "$(<err)" ''
}

test_operator_new_keeps_its_handler_and_exception() {
    need g++
    g++ -O1 -o new "$DATA/new.cc"
    ./new >wanted
    expect_status 0 witnessed ./new
    cmp out wanted
    expect_equal "$(<out)" 'handler 3, bad_alloc 1, nothrow 1, aligned 1'
    expect_served new
}

test_a_program_may_link_with_the_library() {
    cc -D_GNU_SOURCE -fno-builtin -o linked "$ROOT/tests/programs/preload/placement.c" \
        -L"$BUILD" -lfitalloc -Wl,-rpath,"$BUILD"
    expect_equal "$(FITALLOC_POLICY=best ./linked textbook 16)" '300, 500, 200, 600'
}

run_tests
