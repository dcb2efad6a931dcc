#!/usr/bin/env bash
# Runs test files side by side and adds up their results. An argument is a shell test, a cmocka
# program, or valgrind:PROGRAM.
set -u

readonly TIME_LIMIT=600
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

run_one() {
    local test=$1 log=$2 command started=$SECONDS
    case $test in
    *.sh) command=(bash "$test") ;;
    valgrind:*) command=(valgrind -q --error-exitcode=1 --leak-check=full "${test#valgrind:}") ;;
    *) command=("$test") ;;
    esac
    CMOCKA_MESSAGE_OUTPUT=TAP timeout -k 5 "$TIME_LIMIT" "${command[@]}" </dev/null >"$log" 2>&1
    local status=$?
    if ! grep -aq '^not ok ' "$log"; then
        ((status == 0)) || echo "not ok $test ended with status $status" >>"$log"
        grep -aq '^ok ' "$log" || echo "not ok $test ran no test" >>"$log"
    fi
    if grep -aq '^not ok ' "$log"; then
        printf 'FAIL %s\n%s\n' "$test" "$(grep -av '^ok ' "$log")"
    else
        echo "pass $test ($(grep -ac '^ok ' "$log") tests, $((SECONDS - started)) s)"
    fi
}

count=0
for test; do
    ((count < $(nproc))) || wait -n
    run_one "$test" "$logs/$count" &
    ((++count))
done
wait

passed=$(cat "$logs"/* | grep -ac '^ok ')
failed=$(cat "$logs"/* | grep -ac '^not ok ')
echo "$passed passed, $failed failed"
((failed == 0 && passed > 0))
