#!/usr/bin/env bash
# Real programs give the same output as on glibc, under each policy with caches on and off.
# shellcheck source=tests/preload/common.sh
source "$(dirname "$0")/common.sh"

numbers() {
    awk -v count="$1" 'BEGIN { for (i = 0; i < count; i++) print i * 7919 % 100003, "line", i }'
}

test_sort_with_threads() {
    numbers 140000 >input
    same_as_on_glibc sort sort --parallel=2 -S 64M input
}

test_bash() {
    same_as_on_glibc bash bash "$DATA/words.sh"
}

test_perl() {
    need perl
    same_as_on_glibc perl perl "$DATA/words.pl"
}

test_python_with_threads_and_multiprocessing() {
    need "$PYTHON"
    same_as_on_glibc python3 PYTHONMALLOC=malloc "$PYTHON" "$DATA/workers.py"
}

test_lua() {
    need lua5.4
    same_as_on_glibc lua5.4 lua5.4 "$DATA/trees.lua"
}

test_gxx() {
    need g++
    same_as_on_glibc cc1plus g++ -O2 -S -o - "$DATA/new.cc"
}

test_git() {
    need git
    mkdir files
    numbers 20000 | split -l 200 - files/
    same_as_on_glibc git bash "$DATA/history.sh" files
}

test_sqlite3() {
    need sqlite3
    same_as_on_glibc sqlite3 sqlite3 -bail :memory: ".read '$DATA/tables.sql'"
}

# xz cannot open a file once it has sandboxed itself, so its own summary is the proof here.
test_xz_with_threads() {
    need xz
    numbers 60000 >input
    xz -T2 -1 --block-size=200K -c input >wanted
    each_setting expect_xz_agrees
}

expect_xz_agrees() {
    succeeds xz -T2 -1 --block-size=200K -c input
    cmp out wanted
    succeeds FITALLOC_STATS=on xz -T2 -dc wanted
    cmp out input
    expect_summary "$FITALLOC_POLICY"
    expect_match err 'calls [1-9]'
}

run_tests
