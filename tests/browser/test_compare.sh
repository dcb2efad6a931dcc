#!/usr/bin/env bash
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
need node "${CHROMIUM:-chromium}"

test_the_compare_page() {
    FITALLOC=$FITALLOC node "$ROOT/tests/browser/compare.js"
}

run_tests
