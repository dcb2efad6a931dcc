# shellcheck shell=bash disable=SC2034
# Sourced by the tests of dumps, in place of lib.sh.
# shellcheck source=tests/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/lib.sh"
need jq

ENDINGS=$PROGRAMS/dumps/endings
LAYOUTS=$PROGRAMS/dumps/layouts

# expect_shown DUMP FILTER VALUE: what a jq filter makes of `show --json`.
expect_shown() {
    expect_equal "$("$FITALLOC" show --json "$1" | jq -rc "$2")" "$3"
}

# expect_files NAME...: the folder holds these, in any order, and nothing else but out and err.
expect_files() {
    expect_equal "$(find . -mindepth 1 ! -type d ! -name out ! -name err -printf '%P\n' | sort | xargs)" \
        "$(printf '%s\n' "$@" | sort | xargs)"
}

# dump_of SCENE [FLAG...]: the file "heap" from that scene of layouts.c, and "pointers".
dump_of() {
    "$FITALLOC" run --no-cache --dump heap "${@:2}" -- "$LAYOUTS" "$1" >pointers
}
