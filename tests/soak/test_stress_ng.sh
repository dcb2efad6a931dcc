#!/usr/bin/env bash
# stress-ng's malloc stressor, verifying, under each setting.
# shellcheck source=tests/soak/common.sh
source "$(dirname "$0")/common.sh"

readonly SETTINGS=8
readonly SECONDS_EACH=$(((SOAK_SECONDS / 3 + SETTINGS - 1) / SETTINGS))
HANG_LIMIT=$((HANG_LIMIT + SECONDS_EACH))

# stress-ng restarts a worker that crashes, and says so only when verbose.
stress() {
    local most=64K count
    [[ $FITALLOC_CACHE == off ]] || most=2K
    expect_status 0 witnessed stress-ng --malloc 2 --malloc-pthreads 2 --malloc-bytes $most \
        --malloc-max 4096 --malloc-touch --verify --timeout $SECONDS_EACH --verbose --metrics-brief \
        --yaml metrics
    expect_served stress-ng
    cat out err >log
    expect_match log ' successful run completed'
    expect_no_match log 'fitalloc: |fail: |child died|restarting'
    count=$(sed -n 's/^ *bogo-ops: //p' metrics)
    ((count > 0))
    ((operations += count))
}

test_stress_ng_verifies() {
    local operations=0
    need stress-ng
    each_setting stress
    figures stress-ng "$operations operations"
}

run_tests
