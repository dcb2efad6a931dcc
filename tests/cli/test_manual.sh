#!/usr/bin/env bash
# The manual, the man pages made from it and the completion keep up with the command, the
# option table and the header.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

COMPLETION_LIBRARY=/usr/share/bash-completion/bash_completion
PATH=$BUILD:$PATH

commands() {
    sed -n 's/^extern const struct command \([a-z]*\)_command.*/\1/p' "$ROOT/tools/support/command.h" | sort
}

flags_of() {
    fitalloc "$1" --help | sed -n '/^Flags:/,/^$/p' | grep -oE '^ {2,6}(-., )?--[a-z-]+' |
        grep -oE -- '--[a-z-]+' | sort
}

man_page() {
    VERSION=1 "$ROOT/tools/packaging/man.sh" "$1"
}

source_of() {
    man_page "$1" | sed -E 's/\\f[BIR]//g; s/\\-/-/g'
}

# The line after each .TP is what the paragraph documents. An option's flag follows its variable.
flags_in() {
    sed -n '/^\.TP/{n;p}; /^flag: /p' | grep -oE -- '--[a-z-]+' | sort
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
    source_of 1 >page
    expect_equal "$(sed -n 's/^\.SS \([a-z]\)/\1/p' page | sort)" "$(commands)"
    local command
    for command in $(commands); do
        sed -n "/^\.SS $command\$/,/^\.S[SH]/p" page >part
        [[ $command != run ]] || sed -n '/^\.SS Variables$/,/^\.SS/p' page >>part
        expect_equal "$(flags_in <part)" "$(flags_of "$command" | grep -vxE -- '--(help|json|symbols)')"
    done
    expect_equal "$(for command in $(commands); do flags_of "$command" | grep -qx -- --json || echo "$command"; done)" \
        "$(grep -F 'all but' page | grep -F JSON | grep -owF "$(commands)" | sort)"
}

test_the_page_has_exactly_the_public_variables() {
    expect_equal "$(source_of 3 | sed -n '/^\.TP/{n;p}' | grep -xE 'FITALLOC_[A-Z0-9_]+' | sort)" \
        "$(sed -n 's/^ *{"\(FITALLOC_[A-Z0-9_]*\)", ".*/\1/p' "$ROOT/src/options/table.c" | sort)"
}

test_the_page_declares_exactly_the_exported_functions() {
    need nm cc
    source_of 3 | sed -n '/^\.SH DECLARATIONS/,/^\.SH ENV/p' | sed -n '/^\.EX/,/^\.EE/{/^\./!p}' |
        sed 's/\\e$/\\/' >declarations.c
    cc -fsyntax-only -include stdbool.h -include stddef.h -include stdint.h declarations.c
    expect_equal "$(grep -oE 'fitalloc_[a-z_]+\(' declarations.c | grep -vE 'writer|mover' | tr -d '(' | sort)" \
        "$(nm -D --defined-only "$LIBRARY" | grep -oE 'fitalloc_[a-z_]+$' | sort)"
    local constant
    while read -r constant; do
        expect_match declarations.c "$constant"
    done < <(grep -oE 'FITALLOC_[A-Z_]+' "$ROOT/include/fitalloc.h" | grep -vxE 'FITALLOC_(H|API)' | sort -u)
}

test_the_pages_format_without_warnings_or_markdown() {
    need groff
    local section
    for section in 1 3; do
        man_page $section >page
        expect_equal "$(groff -man -Tutf8 -ww -z page 2>&1)" ""
        groff -man -Tascii -P-cbou page >text
        expect_no_match text '`|\]\(|\| ---|\*\*[A-Z]'
    done
    expect_match text 'fitalloc_\* names'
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
