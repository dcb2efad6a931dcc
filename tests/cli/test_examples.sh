#!/usr/bin/env bash
# The manual's shell examples run as written, and its links lead somewhere. The pages on testing, the
# API and the simulator have tests of their own, and CI itself runs the `make` commands.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

PATH=$BUILD:/usr/bin:$PATH

# run_page PAGE: all of its examples, in one shell, at the top of a likeness of the checkout.
run_page() {
    mkdir build
    ln -s "$FITALLOC" "$LIBRARY" build/
    ln -s "$ROOT/tests" "$ROOT/README.md" .
    awk '/^```$/ { inside = 0 } inside && !/^make/; /^```sh$/ { inside = 1 }' "$ROOT/$1" >examples.sh
    expect_match examples.sh fitalloc
    expect_status 0 bash -e -o pipefail examples.sh
}

# The sample's lines that name a site, which hold no figure that varies.
expect_sample() {
    local line
    grep -F 'culprit.c:' "$ROOT/$1" >sample
    while IFS= read -r line; do
        grep -qF -- "${line##*  }" out || fail "the output lacks: $line"
    done <sample
}

test_readme() {
    run_page README.md
    expect_sample README.md
    grep -qxF "$(grep '^Main cause' "$ROOT/README.md")" out
}

test_guide() {
    run_page docs/guide.md
}

test_command() {
    run_page docs/command.md
    [[ -s heap.html ]]
}

test_dumps() {
    run_page docs/dumps.md
}

test_map() {
    run_page docs/map.md
}

test_sites() {
    need go ms_print
    run_page docs/sites.md
    expect_sample docs/sites.md
}

test_traces() {
    need python3
    run_page docs/traces.md
}

test_links() {
    local page link file
    for page in "$ROOT"/README.md "$ROOT"/docs/*.md; do
        while read -r link; do
            file=$(dirname "$page")/${link%#*}
            [[ $link != \#* ]] || file=$page
            [[ -f $file ]] || fail "$page links to $link, which is missing"
            [[ $link != *\#* ]] || grep -qixE "#+ $(sed "s/.*#//; s/-/[- ']*/g" <<<"$link")" "$file" ||
                fail "$page links to $link, which has no such heading"
        done < <(grep -oE '\]\([^)]+\)' "$page" | sed 's/^..//; s/.$//')
    done
    expect_equal "$(grep -oE 'docs/[a-z-]+\.md' "$ROOT/README.md" | sort -u)" "$(cd "$ROOT" && printf '%s\n' docs/*.md | sort)"
}

run_tests
