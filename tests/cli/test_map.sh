#!/usr/bin/env bash
# What needs no browser; tests/browser has the rest.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

# dump_layout BLOCKS [WORD...]
dump_layout() {
    preloaded FITALLOC_CACHE=off FITALLOC_DUMP=heap "$PROGRAMS/map/layout" "$@" >places
}

figure() {
    "$FITALLOC" show --json heap | sed -n "s/^  \"$1\": \([0-9]*\).*/\1/p"
}

# The square pixels inside one kind's outline, which takes in the kinds stacked below it.
area_of() {
    sed -n "/<path id=\"$2\"/,/\/>/p" "$1" | grep -oE 'M|[hv]-?[0-9]+' |
        awk '/M/ { y = 0 } /v/ { y -= substr($0, 2) } /h/ { sum += y * substr($0, 2) } END { print sum }'
}

test_the_ending_or_the_flag_chooses_the_format() {
    dump_layout 100
    "$FITALLOC" map heap -o a.HTML
    "$FITALLOC" map --output=a.svg heap
    expect_equal "$(head -c 15 a.HTML)" '<!DOCTYPE html>'
    expect_equal "$(head -c 4 a.svg)" '<svg'
    "$FITALLOC" map - --format svg -o - <heap | cmp - a.svg
    expect_no_match a.HTML 'https?:|src=|href=|url\('
}

test_wrong_usage_is_explained() {
    dump_layout 100
    expect_status 2 "$FITALLOC" map heap
    expect_match err '-o FILE.html'
    expect_status 2 "$FITALLOC" map heap -o a.png
    expect_match err 'neither .html nor .svg'
    expect_status 2 "$FITALLOC" map heap -o a --format png
    expect_match err 'is not html or svg'
    expect_status 2 "$FITALLOC" map -o a.svg
    expect_status 0 "$FITALLOC" map --help
}

test_a_bad_dump_or_output_loses_nothing() {
    dump_layout 100
    echo precious >old.html
    head -c 200 heap >short
    expect_status 1 "$FITALLOC" map short -o old.html
    expect_match err '^fitalloc: short'
    expect_equal "$(cat old.html)" precious
    cp heap heap.svg
    expect_status 1 "$FITALLOC" map heap.svg -o heap.svg
    cmp heap heap.svg
    expect_status 1 "$FITALLOC" map heap -o missing/a.svg
    expect_match err 'No such file'
    expect_status 1 "$FITALLOC" map heap --format html -o /dev/full
    expect_match err 'No space'
}

test_the_svg_is_to_scale() {
    dump_layout 20000
    "$FITALLOC" map heap -o a.svg
    expect_match a.svg 'A row is 128\.0 KiB'
    expect_match a.svg 'id="rover"'
    local tall drawn used
    tall=$(grep -oE 'v-[0-9]+' a.svg | cut -c3- | sort -n | tail -n 1)
    drawn=$(($(area_of a.svg used) * 128 / tall))
    used=$(($(figure used_bytes) - 256 * 1024))
    ((drawn > used * 97 / 100 && drawn < used * 107 / 100)) || fail "$drawn bytes drawn for $used"
    drawn=$(($(area_of a.svg returned) * 128 / tall))
    ((drawn > 120 * 1024 && drawn < 330 * 1024)) || fail "$drawn bytes drawn as returned"
}

test_a_hostile_command_line_stays_text() {
    need xmllint
    dump_layout 10 '</script><!--' $'"\e[31m&\xff\xef\xbf\xbf]]>' "$(printf 'long%.0s' {1..20000})"
    "$FITALLOC" map heap -o a.html
    "$FITALLOC" map heap -o a.svg
    expect_equal "$(grep -o '</script' a.html | wc -l)" 3
    expect_no_match a.html $'<!--|\e'
    (($(wc -c <a.html) < 60000))
    xmllint --xpath 'string(/)' a.svg >text
    expect_match text '</script><!--.*\\x1b\[31m&\\xff'
}

test_both_formats_stay_bounded_and_say_where_they_aggregate() {
    dump_layout 2100000
    "$FITALLOC" map heap -o a.html
    "$FITALLOC" map heap -o a.svg
    expect_match a.html 'Aggregated: neighbouring blocks'
    (($(wc -c <a.html) < 10000000 && $(wc -c <a.svg) < 1000000))
}

test_residency_is_averaged_in_a_huge_arena() {
    preloaded FITALLOC_DUMP=heap "$PROGRAMS/map/odd" huge
    "$FITALLOC" map heap -o a.html
    expect_match a.html 'residency is averaged over each'
    (($(wc -c <a.html) < 500000))
}

test_a_corrupt_heap_is_drawn_up_to_the_bad_tag() {
    preloaded FITALLOC_DUMP=heap "$PROGRAMS/map/odd" corrupt
    local format
    for format in html svg; do
        expect_status 0 "$FITALLOC" map heap -o "a.$format"
        expect_match err 'the heap is corrupt'
        expect_match "a.$format" 'stop at a bad tag at offset [0-9]+'
    done
}

test_sites_beyond_the_limit_are_counted() {
    preloaded FITALLOC_DUMP=heap FITALLOC_SITES=16 "$PROGRAMS/map/odd" sites
    "$FITALLOC" map heap -o a.html
    expect_match a.html 'Only the [0-9,]+ sites that hold, pin or allocate the most'
    (($(wc -c <a.html) < 3500000))
}

test_both_formats_are_clean_under_valgrind() {
    need valgrind
    FITALLOC_SITES=4 dump_layout 3000
    valgrind -q --error-exitcode=9 --leak-check=full "$FITALLOC" map heap -o a.html
    valgrind -q --error-exitcode=9 --leak-check=full "$FITALLOC" map heap -o a.svg
}

test_the_demo_runs_each_policy_and_ends_in_show_and_a_map() {
    mkdir built
    cp "$FITALLOC" "$LIBRARY" built
    expect_status 0 "$ROOT/tools/demo.sh" built
    local policy
    for policy in "${POLICIES[@]}"; do
        expect_match out "^fitalloc: perl.*$policy fit"
    done
    expect_match out 'Fragmentation'
    expect_match built/demo/next.html 'perl -e'
}

run_tests
