#!/usr/bin/env bash
# The check of includes that `make lint` runs, on small trees that break its rules.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

# includes FILE HEADER: makes the file, with that one include.
includes() {
    mkdir -p "$(dirname "$1")" src/core src/observe tools
    echo "#include \"$2\"" >>"$1"
}

test_a_tree_in_order_passes() {
    includes src/cache/a.c core/b.h
    includes tools/show/a.c dump/b.h
    expect_status 0 "$ROOT/tests/layers.sh" .
}

test_a_lower_layer_may_not_include_an_upper() {
    includes src/pages/a.c arena/b.h
    expect_status 1 "$ROOT/tests/layers.sh" .
    expect_match err 'src/pages may not include'
}

test_a_circle_of_modules_is_refused() {
    includes src/core/a.c core/b.h
    includes src/core/b.h core/c.h
    includes src/core/c.c core/a.h
    expect_status 1 "$ROOT/tests/layers.sh" .
    expect_match err 'modules include each other'
}

test_a_circle_of_folders_is_refused() {
    includes tools/show/a.c sites/b.h
    includes tools/sites/c.c show/d.h
    expect_status 1 "$ROOT/tests/layers.sh" .
    expect_match err 'folders include each other'
}

run_tests
