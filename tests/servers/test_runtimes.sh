#!/usr/bin/env bash
# Runtimes with compiler and collector threads give the same output as on glibc.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/../preload/common.sh"

test_node() {
    need node
    same_as_on_glibc node node "$ROOT/tests/servers/buffers.js"
}

test_java() {
    need java javac
    expect_status 0 witnessed javac -d . "$ROOT/tests/servers/Buffers.java"
    expect_served javac
    same_as_on_glibc java java -cp . Buffers
}

run_tests
