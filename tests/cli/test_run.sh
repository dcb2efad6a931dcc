#!/usr/bin/env bash
# The command as a whole, and `fitalloc run`.
# shellcheck disable=SC2317 # run_tests calls the tests by name
# shellcheck disable=SC2016 # the inner shells expand their own variables

# shellcheck source=tests/dump_lib.sh
source "$(dirname "$0")/../dump_lib.sh"

test_help_everywhere() {
    local name names
    names=$("$FITALLOC" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
    expect_match <(xargs <<<"$names") '^run show blocks check diff'
    for name in $names; do
        expect_status 0 "$FITALLOC" "$name" --help
        expect_match out "^Usage: fitalloc $name "
        "$FITALLOC" help "$name" | cmp - out
        expect_status 2 "$FITALLOC" "$name" --no-such-flag
        expect_match err 'no flag --no-such-flag'
    done
    expect_status 0 "$FITALLOC" --version
    expect_match out '^fitalloc [0-9]+\.[0-9]+\.[0-9]+$'
}

# expect_usage REGEX ARGUMENT...
expect_usage() {
    expect_status 2 "$FITALLOC" "${@:2}"
    expect_match err "$1"
    expect_equal "$(<out)" ''
}

test_usage_errors() {
    expect_usage '^Usage'
    expect_usage 'no command "shwo"' shwo
    expect_usage 'needs a program' run --stats
    expect_usage '"bset" is not one of next, first, best, worst' run --policy bset -- true
    expect_usage 'is not a size' run --arena-max lots -- true
    expect_usage 'is not a list of peak' run --dump x --dump-on peek -- true
    expect_usage 'needs --dump' run --dump-on peak -- true
    expect_usage '--dump needs a value' run --dump --stats -- true
    expect_usage '--stats takes no value' run --stats=1 -- true
    expect_usage 'needs --fail-each' run --time-limit 3 -- true
    expect_usage 'show needs a dump' show
    expect_usage '"c" is one argument too many' diff a b c
    [[ ! -e x ]]
}

test_a_failed_write_to_stdout_is_an_error() {
    expect_status 1 sh -c '"$0" --help >/dev/full' "$FITALLOC"
    expect_match err 'cannot write to standard output: No space'
}

test_flags_become_variables() {
    expect_status 0 "$FITALLOC" run --policy=best --no-cache --arena-max 64M --dump heap \
        --dump-on peak --stats --sites -- env
    expect_equal "$(grep '^FITALLOC_' out | grep -v FIRST_PROCESS | sort | sed 's/^FITALLOC_//' | xargs)" \
        'ARENA_MAX=64M CACHE=off DUMP=heap DUMP_ON=peak POLICY=best SITES=on STATS=on'
    expect_shown heap '[.policy, .cache, .arena_max, .options.FITALLOC_STATS]' '["best",false,67108864,"on"]'
}

test_the_programs_flags_are_its_own() {
    expect_equal "$("$FITALLOC" run printf '%s|' --help -- --stats '')" '--help|--|--stats||'
}

test_status_and_signals_pass_through() {
    expect_status 37 "$FITALLOC" run -- sh -c 'exit 37'
    expect_status 139 "$FITALLOC" run -- "$ENDINGS" segv
    mkfifo ready
    "$FITALLOC" run --dump heap -- tail -v -f /dev/null >ready &
    exec 3<ready
    read -r -u 3
    kill -TERM $!
    expect_status 143 wait $!
    expect_shown heap .signal 15
}

test_a_program_that_cannot_be_run() {
    expect_status 127 "$FITALLOC" run -- ./missing
    expect_match err 'cannot run ./missing: No such file'
    touch plain
    expect_status 126 "$FITALLOC" run -- ./plain
}

test_an_existing_preload_is_kept() {
    expect_equal "$(LD_PRELOAD=libm.so.6 "$FITALLOC" run "$FITALLOC" run printenv LD_PRELOAD)" \
        "$(realpath "$LIBRARY"):libm.so.6"
}

test_finding_the_library() {
    local prefix
    for prefix in plain 'with space' with:colon '$LIB'; do
        mkdir -p "$prefix"/{bin,lib}
        cp "$FITALLOC" "$prefix/bin"
        cp "$LIBRARY" "$prefix/lib"
        ln -sf "$prefix/bin/fitalloc" link
        TMPDIR=$PWD expect_status 0 ./link run -- cat /proc/self/maps
        grep -qF "$PWD/$prefix/lib/libfitalloc.so" out
        expect_equal "$(<err)" ''
    done
    chmod 777 "fitalloc-$UID"
    TMPDIR=$PWD expect_status 1 ./link run -- true
    expect_match err 'a link to it cannot be made'
}

test_programs_that_cannot_be_interposed() {
    echo 'int main(void) { return 9; }' | cc -static -x c -o static -
    expect_status 9 "$FITALLOC" run -- ./static
    expect_match err 'static is statically linked, so it cannot be interposed'

    echo '#!/usr/bin/env static' >script
    chmod +x script
    PATH=$PWD:$PATH expect_status 9 "$FITALLOC" run -- script
    expect_match err "script's interpreter .*static is statically linked"

    cp "$ENDINGS" privileged
    chmod u+s privileged
    expect_status 3 "$FITALLOC" run -- ./privileged exit
    expect_match err 'privileged is setuid, so it cannot be interposed'

    echo '#!/bin/sh' >script
    expect_status 0 "$FITALLOC" run -- ./script
    expect_equal "$(<err)" ''
}

run_tests
