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

test_php_with_its_extensions() {
    need php
    same_as_on_glibc php php "$ROOT/tests/servers/extensions.php"
}

test_numpy_pays_only_for_what_it_writes() {
    local script='
import numpy, resource
for round in range(3):
    tables = [numpy.zeros(6_000_000) for table in range(15)]
    for table in tables:
        table[0] = 1
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)' on_glibc here
    on_glibc=$("$PYTHON" -c "$script")
    here=$(guarded "$PYTHON" -c "$script")
    ((on_glibc > 0 && here <= on_glibc * 5 / 4)) || fail "$here KiB, and $on_glibc on glibc"
    "$PYTHON" "$ROOT/tests/bench/workloads/arrays.py" >wanted
    succeeds "$PYTHON" "$ROOT/tests/bench/workloads/arrays.py"
    cmp out wanted
}

run_tests
