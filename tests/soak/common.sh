# shellcheck shell=bash
# What the parts of the soak share.
# shellcheck source=tests/preload/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../preload/common.sh"

SOAK_SECONDS=${SOAK_SECONDS:-120}
[[ $SOAK_SECONDS =~ ^[1-9][0-9]*$ ]] || fail "SOAK_SECONDS=$SOAK_SECONDS is not a number of seconds"

# figures PART TEXT: a row of the table that `make soak` prints.
figures() {
    echo "| $1 | $2 |" >>"${SOAK_FIGURES:-/dev/null}"
}
