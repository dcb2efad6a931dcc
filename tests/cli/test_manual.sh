#!/usr/bin/env bash
# The man pages and the completion keep up with the command, the option table and the header.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

PAGES=$ROOT/docs/man
COMPLETION_LIBRARY=/usr/share/bash-completion/bash_completion
PATH=$BUILD:$PATH

commands() {
    sed -n 's/^extern const struct command \([a-z]*\)_command.*/\1/p' "$ROOT/tools/support/command.h" | sort
}

flags_of() {
    fitalloc "$1" --help | sed -n '/^Flags:/,/^$/p' | grep -oE '^ {2,6}(-., )?--[a-z-]+' |
        grep -oE -- '--[a-z-]+' | sort
}

source_of() {
    sed -E 's/\\f[BIR]//g; s/\\-/-/g' "$PAGES/$1"
}

# The line after each .TP or .TQ is what the paragraph documents.
tags() {
    sed -n '/^\.T[PQ]/{n;p}'
}

example_of() {
    source_of "$1" | sed -n '/^\.EX/,/^\.EE/{/^\./!p}'
}

# completions WORD...: what Tab offers for the last word. As in bash, "=" is a word of its own.
completions() (
    set +eEu
    trap - ERR
    [[ -f $COMPLETION_LIBRARY ]] || fail "bash-completion is missing: run 'make deps'"
    # shellcheck source=/dev/null
    BASH_COMPLETION_COMPAT_DIR=/nonexistent source "$COMPLETION_LIBRARY"
    # shellcheck source=tools/packaging/completion.bash
    source "$ROOT/tools/packaging/completion.bash"
    COMP_WORDS=(fitalloc "$@")
    COMP_CWORD=$#
    COMP_LINE=${COMP_WORDS[*]}
    COMP_LINE=${COMP_LINE// = /=}
    COMP_POINT=${#COMP_LINE}
    _fitalloc 2>/dev/null
    printf '%s\n' "${COMPREPLY[@]}" | sort -u
)

test_the_page_has_exactly_the_commands_and_their_flags() {
    expect_equal "$(source_of fitalloc.1 | sed -n 's/^\.SS //p' | sort)" "$(commands)"
    local command
    for command in $(commands); do
        expect_equal "$(source_of fitalloc.1 | sed -n "/^\.SS $command\$/,/^\.S[SH]/p" | tags |
            grep -oE -- '--[a-z-]+' | sort)" "$(flags_of "$command" | grep -vx -- --help)"
    done
}

test_the_page_has_exactly_the_public_variables() {
    expect_equal "$(source_of fitalloc.3 | tags | grep -oE '^FITALLOC_[A-Z_]+=' | tr -d = | sort)" \
        "$(sed -n 's/^ *{"\(FITALLOC_[A-Z_]*\)", ".*/\1/p' "$ROOT/src/options/table.c" | sort)"
}

test_the_page_has_exactly_the_exported_functions_with_their_prototypes() {
    need nm cc
    source_of fitalloc.3 | tags | grep ');$' >prototypes.c
    expect_equal "$(grep -oE 'fitalloc_[a-z_]+\(' prototypes.c | tr -d '(' | sort)" \
        "$(nm -D --defined-only "$LIBRARY" | grep -oE 'fitalloc_[a-z_]+$' | sort)"
    cc -fsyntax-only -include "$ROOT/include/fitalloc.h" prototypes.c
    local constant
    while read -r constant; do
        expect_match "$PAGES/fitalloc.3" "$constant"
    done < <(grep -oE 'FITALLOC_[A-Z_]+' "$ROOT/include/fitalloc.h" | grep -vxE 'FITALLOC_(H|API)' | sort -u)
}

test_the_pages_format_without_warnings() {
    need groff
    expect_equal "$(groff -man -Tutf8 -ww -z "$PAGES/fitalloc.1" 2>&1)" ""
    expect_equal "$(groff -man -Tutf8 -ww -z "$PAGES/fitalloc.3" 2>&1)" ""
}

test_the_examples_run() {
    example_of fitalloc.1 >example.sh
    expect_status 0 bash -e example.sh
    [[ -s heap.html ]]
    example_of fitalloc.3 >example.c
    cc -Wall -Werror -I"$ROOT/include" example.c -L"$BUILD" -lfitalloc-region
    ./a.out
}

test_completion_offers_every_command_and_flag() {
    expect_equal "$(completions '' | grep -vE '^(-|help)')" "$(commands)"
    local command
    for command in $(commands); do
        expect_equal "$(completions "$command" --)" "$(flags_of "$command")"
    done
}

test_completion_offers_values_files_and_programs() {
    touch heap.peak
    expect_equal "$(completions run --policy '')" "$(printf '%s\n' "${POLICIES[@]}" | sort)"
    expect_equal "$(completions run --policy = b)" best
    expect_equal "$(completions run --dump-on peak,o)" peak,oom
    expect_equal "$(completions blocks --state h)" hole
    expect_equal "$(completions run --arena-max he)" ""
    expect_equal "$(completions show he)" heap.peak
    expect_equal "$(completions map -o he)" heap.peak
    expect_equal "$(completions run --dump he)" heap.peak
    expect_equal "$(completions run --stats -- fitallo)" fitalloc
    expect_equal "$(completions run --policy = best --dump x fitallo)" fitalloc
    expect_equal "$(completions compare -- fitallo)" fitalloc
    expect_equal "$(completions explain -- fitallo)" fitalloc
}

run_tests
