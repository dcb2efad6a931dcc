#!/usr/bin/env bash
# Real programs under the leak check and under valgrind: the blocks that valgrind calls definitely
# or indirectly lost must be the ones that fitalloc reports. Prints a Markdown table.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

# Both print "BYTES BLOCKS".
lost_under_valgrind() {
    valgrind --log-file=valgrind.log --undef-value-errors=no --read-inline-info=no \
        --child-silent-after-fork=yes "$@" >wanted 2>/dev/null || fail "$1 fails under valgrind"
    expect_match valgrind.log 'LEAK SUMMARY|All heap blocks were freed'
    tr -d , <valgrind.log |
        awk '/(definitely|indirectly) lost:/ { bytes += $4; blocks += $7 } END { print bytes + 0, blocks + 0 }'
}

lost_under_fitalloc() {
    expect_status 0 "$FITALLOC" run --leaks --leaks-exit 0 --sites=1 --stats -- "$@"
    expect_no_match err 'no leak check'
    expect_match err '^fitalloc: '
    awk '/^fitalloc: .*\]: leaked / { bytes += $4; blocks += $7 } END { print bytes + 0, blocks + 0 }' err
}

# compare LABEL COMMAND...
compare() {
    local label=$1 theirs ours
    shift
    need valgrind "$1"
    theirs=$(lost_under_valgrind "$@")
    ours=$(lost_under_fitalloc "$@")
    echo "| $label | ${theirs/ / in } | ${ours/ / in } |" >>"$TABLE"
    cmp wanted out
    [[ $ours == "$theirs" ]] || fail "valgrind has $theirs, fitalloc $ours:"$'\n'"$(cat err)"
}

numbers() {
    seq "$1" | rev >numbers
}

test_as() {
    printf '.text\nf: nop\n.data\n.quad f\n' >code.s
    compare as as -o code.o code.s
}

test_awk() {
    numbers 2000
    # shellcheck disable=SC2016
    compare mawk mawk '{ seen[$1] = NR } END { for (key in seen) n++; print n }' numbers
}

test_cmake() {
    printf 'string(REGEX REPLACE "a+" b text banana)\nmessage(STATUS done)\n' >script.cmake
    compare 'cmake (C++)' cmake -P script.cmake
}

test_git() {
    git init -q repository
    for name in {1..20}; do seq "$name" >"repository/$name"; done
    git -C repository add .
    compare 'git grep, 4 threads' git -C repository grep --threads 4 -c 7
}

test_jq() {
    compare jq jq -n '[range(500) | {key: tostring}] | group_by(.key | length) | length'
}

test_ld() {
    echo 'int f(void) { return 1; }' | cc -c -fPIC -x c -o code.o -
    compare ld ld -shared -o code.so code.o
}

test_lua() {
    compare lua lua5.4 -e 't = {} for i = 1, 2000 do t[i] = "x" .. i end print(#t) os.exit(0)'
}

test_make() {
    printf 'all: a b\na b:\n\techo $@\n' >Makefile
    unset MAKEFLAGS MAKELEVEL
    compare make make -n
}

test_perl() {
    # shellcheck disable=SC2016
    compare perl perl -e 'my %h = map { $_ => [$_] } 1 .. 1000; print scalar(keys %h)'
}

test_python() {
    PYTHONMALLOC=malloc compare 'python3, 4 threads' /usr/bin/python3 -S -c '
import threading
threads = [threading.Thread(target=lambda: [str(i) for i in range(1000)]) for _ in range(4)]
for thread in threads: thread.start()
for thread in threads: thread.join()'
}

test_sort() {
    numbers 140000
    LC_ALL=C compare 'sort, 2 threads' sort --parallel=2 numbers
}

test_sqlite() {
    compare sqlite3 sqlite3 :memory: 'create table t(a); insert into t values (1), (2); select sum(a) from t'
}

test_tar() {
    numbers 10
    compare tar tar -cf - numbers
}

test_xz() {
    numbers 20000
    compare 'xz, 3 threads' xz -0 -T3 --block-size=20000 -c numbers
}

test_zstd() {
    numbers 300000
    compare 'zstd, 3 threads' zstd -1 -T3 -B524288 -c numbers
}

TABLE=$(mktemp)
(run_tests)
status=$?
printf '\n| program | valgrind: bytes in blocks | fitalloc |\n| --- | --- | --- |\n'
cat "$TABLE"
rm -f "$TABLE"
exit $status
