#!/usr/bin/env bash
# fork neither hangs nor hands the child a broken heap.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

# The library that is named last is started first, as the program's own libraries are.
holds_among_other_handlers() {
    each_path succeeds LD_PRELOAD="$LIBRARY $BIN/libhandlers.so" "$@"
    succeeds LD_PRELOAD="$BIN/libhandlers.so $LIBRARY" "$@"
}

# Observers have locks of their own, which fork must take in the same order.
test_getline_and_fflush_under_observers() {
    for observer in FITALLOC_CHECK=on FITALLOC_SITES=on FITALLOC_TRACE=trace; do
        succeeds $observer "$BIN/forks" fork_during_getline_and_fflush
    done
}

test_fork_while_pthread_atfork_allocates() {
    succeeds "$BIN/registering"
}

test_fork_while_popen_allocates() {
    succeeds "$BIN/piping"
}

scenarios_as_tests forks holds_among_other_handlers
run_tests
