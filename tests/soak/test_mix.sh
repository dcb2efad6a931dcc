#!/usr/bin/env bash
# Threads mix every call, with verified contents, while the process forks and takes signal dumps.
# shellcheck source=tests/soak/common.sh
source "$(dirname "$0")/common.sh"

readonly THREADS=6 STEPS=600000
# With each policy in turn, so that every pair comes up: the counts have no common factor.
readonly EXTRAS=(FITALLOC_CACHE=on FITALLOC_CACHE=off FITALLOC_SITES=on FITALLOC_CHECK=on
    FITALLOC_TRACE=trace FITALLOC_ARENA_MAX=6M FITALLOC_STATS=on)

# mix SEED [VARIABLE=VALUE...]: adds to the totals. A failure's message holds the whole command.
mix() {
    local words=(fork) run_steps run_forks
    [[ $* != *FITALLOC_DUMP_ON* ]] || words+=(signal)
    [[ $* != *FITALLOC_ARENA_MAX* ]] || words+=(tolerant)
    succeeds FITALLOC_POLICY="${POLICIES[$1 % ${#POLICIES[@]}]}" "${@:2}" \
        "$BIN/mix" $THREADS $STEPS "$1" "${words[@]}"
    read -r run_steps _ run_forks _ <out
    ((runs += 1, steps += run_steps, forks += run_forks))
}

check_dumps() {
    local dump files=(dump*)
    # One from each child, one at exit, and at least one from a signal.
    ((${#files[@]} > STEPS / 20000 + 1)) || fail "only these dumps: ${files[*]}"
    for dump in "${files[@]}"; do
        expect_status 0 "$FITALLOC" check "$dump"
    done
    ((dumps += ${#files[@]}))
}

test_threads_mix_every_call() {
    local runs=0 steps=0 forks=0 dumps=0 seed end=$((SECONDS + SOAK_SECONDS * 2 / 3))
    for ((seed = 0; seed == 0 || SECONDS < end; seed++)); do
        # Dumps take the calls off their fast path, so each seed also runs without.
        mix $seed
        mix $seed FITALLOC_DUMP=dump FITALLOC_DUMP_ON=USR2,peak,oom "${EXTRAS[seed % ${#EXTRAS[@]}]}"
        check_dumps
        rm -f dump* trace*
    done
    figures 'mixed calls' "$runs runs, $steps steps, $forks forks, $dumps dumps checked"
}

run_tests
