#!/usr/bin/env bash
# The examples of docs/testing.md, taken from the page itself.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

GUIDE=$ROOT/docs/testing.md
PATH=$BUILD:$PATH
unset MAKEFLAGS MAKELEVEL CFLAGS

example() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/p" "$GUIDE" | grep -v '^```'
}

# as_written STATUS COMMAND: a command line that the guide has.
as_written() {
    grep -qF -- "$2" "$GUIDE" || fail "the guide does not have: $2"
    expect_status "$1" bash -c "$2"
    cat err >>out
}

mend_names() {
    cat >names.c <<'END'
#include <stdlib.h>
int main(void)
{
    free(malloc(9));
}
END
}

without_accidents() {
    sed -E 's/\[[0-9]+\]/[PID]/; s/0x[0-9a-f]+/ADDRESS/; s|\(/.*/names\.c|(names.c|'
}

test_first_run() {
    example c >names.c
    example console | sed -n 's/^\$ //p' >commands
    bash commands 2>&1 | grep -v '^commands: line' | without_accidents >got || true
    example console | grep -v '^\$ ' | without_accidents | diff - got
}

test_suppressions() {
    example c | cc -g -x c -o names -
    example text >rules
    expect_status 0 fitalloc run --leaks --sites=2 --suppressions rules -- ./names
    expect_no_match err .
}

test_make() {
    example c >names.c
    example make >Makefile
    as_written 2 'make memcheck CFLAGS=-g'
    expect_match out 'names\.c:6'
    mend_names
    as_written 0 'make memcheck CFLAGS=-g'
}

test_ctest() {
    need cmake ctest
    example c >names.c
    example cmake >CMakeLists.txt
    as_written 0 'cmake -B build -DCMAKE_BUILD_TYPE=Debug && cmake --build build'
    as_written 8 'ctest --test-dir build --output-on-failure'
    expect_match out '2 tests failed'
    expect_match out 'names\.c:6'
    mend_names
    as_written 0 'cmake --build build'
    as_written 0 'ctest --test-dir build --output-on-failure'
}

test_meson() {
    need meson ninja
    example c >names.c
    example meson >meson.build
    as_written 0 'meson setup build'
    as_written 1 'meson test -C build --setup heap --print-errorlogs'
    expect_match out 'names\.c:6'
    as_written 1 "meson test -C build --wrapper 'fitalloc run --leaks --check --'"
    mend_names
    as_written 0 'meson test -C build --setup heap --print-errorlogs'
}

run_tests
