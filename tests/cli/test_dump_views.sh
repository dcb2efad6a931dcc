#!/usr/bin/env bash
# show, blocks, check and diff.
# shellcheck disable=SC2317 # run_tests calls the tests by name
# shellcheck source=tests/dump_lib.sh
source "$(dirname "$0")/../dump_lib.sh"

pointer() {
    sed -n "$1p" pointers
}

# The arena grows by 64 KiB, to 1 MiB: four holes, four 32-byte blocks, and a last hole of 24448.
test_show_has_exact_figures() {
    dump_of pinned --policy worst
    expect_shown heap '[.policy, .arena_bytes, .peak_arena_bytes, .used_bytes, .used_blocks, .cached_bytes]' \
        '["worst",1048576,1048576,128,4,0]'
    expect_shown heap '[.hole_bytes, .holes, .largest_hole, .largest_request, .fragmentation]' \
        '[1048448,5,409600,409592,0.609327]'
    expect_shown heap '[.hole_sizes[] | [.max_size, .blocks]]' '[[65536,1],[262144,2],[1048576,2]]'
    expect_shown heap '[.separators[].address] | join(" ")' "$(pointer 2) $(pointer 3) $(pointer 1)"
}

test_show_explains_on_one_screen() {
    dump_of pinned
    expect_status 0 "$FITALLOC" show heap
    expect_match out 'The arena is 1.0 MiB, 10923 times its 96 B of data; .* is resident'
    expect_match out '^The RSS is .* times its 96 B of data'
    expect_match out 'Fragmentation 60.9% = 1 - largest hole'
    expect_match out 'would fit in a hole is 409,592 bytes'
    expect_match out '^  [._:]*R[._:]*$'
    expect_match out "$(pointer 2)  32 B in 1 block, between 400.0 KiB and 300.0 KiB"

    PYTHONMALLOC=malloc "$FITALLOC" run --sites --dump heap --dump-on peak -- /usr/bin/python3 -c \
        'a = [bytes(4**(i % 12)) for i in range(99)]; del a[::2]; b = bytes(9**8)'
    "$FITALLOC" show heap.peak >out
    (($(wc -l <out) <= 48 && $(wc -L <out) <= 80)) || fail "too large: $(wc -lL <out)"
}

# Every row of both tables, two causes and three separators.
test_show_drops_detail_to_stay_on_one_screen() {
    "$FITALLOC" run --no-cache --dump heap --dump-on oom --arena-max 64M -- "$PROGRAMS/dumps/suspects" crowded
    local dump
    for dump in heap heap.oom; do
        "$FITALLOC" show "$dump" >out
        (($(wc -l <out) <= 48)) || fail "too long: $(<out)"
        expect_match out '^Next comes'
        expect_match out '^Sizes'
    done
}

# Without residency, as in a replay or a region, the verdict is about the arena.
test_show_names_each_cause_of_a_large_arena() {
    local pair
    for pair in 'creep 20000:tightly packed' 'rise-and-fall 10000:Main cause: one hole' \
        'pinned:Main cause: surviving blocks split .* into 5 holes' \
        'crumbs 100000:Main cause: 781.3 KiB in tags, on 100,000 blocks that average 32 B'; do
        # shellcheck disable=SC2086
        "$FITALLOC" run --trace trace -- "$LAYOUTS" ${pair%%:*} >/dev/null
        "$FITALLOC" replay --dump - trace | "$FITALLOC" show - >out
        expect_match out "${pair#*:}"
    done
    "$FITALLOC" run --dump heap -- "$LAYOUTS" rise-and-fall 10000
    "$FITALLOC" show heap >out
    expect_match out '--dump-on peak'
    "$FITALLOC" run --dump heap -- true
    "$FITALLOC" show heap >out
    expect_match out 'The arena is empty'
    "$FITALLOC" check heap
}

test_residency() {
    dump_of sparse --no-huge-pages
    expect_shown heap '.resident_bytes >= 1048576 and .resident_bytes < 1400000' true
    expect_shown heap '.resident_hole_bytes + .returned_hole_bytes == .hole_bytes' true
    expect_shown heap '.rss_bytes > 1048576 and .rss_bytes < .arena_bytes' true
}

test_blocks_tile_the_arena() {
    "$FITALLOC" run --dump heap -- "$LAYOUTS" many 5000
    "$FITALLOC" blocks --json heap >out
    expect_shown heap .arena_bytes \
        "$(jq -n 'reduce inputs as $b (0; if . == $b.offset then . + $b.size else -1 end)' out)"
    expect_shown heap '[.cached_bytes, .hole_bytes, .used_bytes]' \
        "$(jq -sc 'group_by(.state) | map(map(.size) | add)' out)"
    expect_shown heap .rover "$(jq 'select(.rover).offset' out)"
}

# expect_offsets OFFSETS FLAG...
expect_offsets() {
    expect_equal "$("$FITALLOC" blocks --json heap "${@:2}" | jq .offset | xargs)" "$1"
}

test_blocks_filters() {
    dump_of pinned
    expect_equal "$("$FITALLOC" blocks --json --state used heap | jq -r .address)" "$(<pointers)"
    expect_offsets '102432 512064' --state hole,cached --min-size 300K
    expect_offsets '0 1024128' --state HOLE --max-size 100K
    expect_offsets '102400 102432' --from 100K --to 512032
    expect_offsets '512032 512064 819264' --from "$(pointer 2)" --to "$(pointer 3)"
    expect_offsets '' --state cached
    expect_status 2 "$FITALLOC" blocks --state free heap
    expect_status 2 "$FITALLOC" blocks --from 0xzz heap
    expect_status 2 "$FITALLOC" blocks --from 2K --to 1K heap
}

test_blocks_looks_up_an_address() {
    dump_of pinned
    expect_offsets 512032 --at "$(($(pointer 2) - 8))"
    expect_offsets 512032 --at "$(($(pointer 2) + 23))"
    expect_offsets 512064 --at "$(($(pointer 2) + 24))"
    expect_status 0 "$FITALLOC" blocks --at "$(printf '%#x' $(($(pointer 2) + 5)))" heap
    expect_match out "512032 +32 +$(pointer 2) +used"
    expect_match out '5 bytes into'
    expect_status 1 "$FITALLOC" blocks --at 0x10 heap
    expect_match err 'outside the arena'
}

test_an_overrun_is_dumped_up_to_the_bad_tag() {
    dump_of overrun
    expect_status 1 "$FITALLOC" check heap
    expect_match out 'a tag is overwritten'
    expect_match out "at offset 160, .*$(pointer 2)"
    expect_match out "past the end of $(pointer 1)"
    expect_status 1 "$FITALLOC" check --json heap
    expect_equal "$(jq -c '[.ok, .fault.offset]' out)" '[false,160]'
    expect_shown heap '[.used_blocks, .unread_bytes]' '[5,65376]'
    "$FITALLOC" show heap >out
    expect_match out 'The heap is corrupt'
    expect_status 0 "$FITALLOC" blocks heap
    expect_match err 'bad tag at offset 160'
}

test_check_finds_a_write_after_free() {
    dump_of write-after-free
    expect_status 1 "$FITALLOC" check heap
    expect_match out 'links are overwritten'
    expect_match out "$(pointer 1)"
}

test_diff() {
    dump_of phases --dump-on USR2
    "$FITALLOC" diff --json heap.snap1 heap.snap2 >out
    expect_equal "$(jq -c '[.sizes[] | [.size, .blocks, .bytes]]' out)" '[[3008,10,30080],[208,-50,-10400]]'
    expect_equal "$(jq -c '[.used | .new_blocks, .gone_blocks, .kept_blocks]' out)" '[10,50,50]'
    expect_equal "$(jq -c '[.change.holes, .holes.new_blocks, .holes.gone_blocks]' out)" '[50,51,1]'
    "$FITALLOC" diff heap.snap1 heap.snap2 >out
    expect_match out '\+29.4 KiB +\+10  blocks of 3,008 bytes'
    expect_match out '-10.2 KiB +-50  blocks of 208 bytes'
    expect_match out '<= 256 B +0 +50 +\+50'
    "$FITALLOC" diff heap heap >out
    expect_match out 'Used blocks: 0 new \(0 B\), 0 freed'
}

test_views_use_sites() {
    dump_of pinned --sites
    "$FITALLOC" show heap >out
    expect_match out 'Most pinned: .* by . blocks? from make_pin \(layouts.c:[0-9]+\)'
    expect_match out '^ +from make_pin'
    expect_shown heap '[.data_bytes, .rounding_bytes, .tag_bytes]' '[80,16,32]'
    "$FITALLOC" blocks --at "$(($(pointer 1) + 20))" heap >out
    expect_match out 'used +20  make_pin'
    expect_match out 'past the size that was asked for'

    dump_of phases --sites --dump-on USR2
    mv heap.snap1 first-run
    dump_of phases --sites --dump-on USR2
    "$FITALLOC" diff --json first-run heap.snap2 >out
    expect_equal "$(jq -c '[.same_process, (.sites[] | (.name | split(" ")[0]), .blocks)]' out)" \
        '[false,"make_late",10,"make_early",-50]'
}

# expect_refused FILE REGEX: by every view, with nothing on standard output.
expect_refused() {
    local view
    for view in show 'show --json' blocks check 'diff heap'; do
        # shellcheck disable=SC2086
        expect_status 1 "$FITALLOC" $view "$1"
        expect_match err "$2"
        expect_equal "$(<out)" ''
    done
}

# patched OFFSET BYTE: a copy of the dump, named bad.
patched() {
    cp heap bad
    printf '%b' "$2" | dd of=bad bs=1 seek="$1" conv=notrunc status=none
}

test_diff_shows_no_change_without_a_sign() {
    dump_of pinned
    expect_status 0 "$FITALLOC" diff heap heap
    expect_match out '^  fragmentation .*% +0$'
}

test_bad_files_name_the_cause() {
    dump_of pinned
    printf '\211FITTRC\n\1\0\0\0' >trace
    expect_refused missing 'cannot open missing: No such file'
    expect_refused . 'Is a directory'
    expect_refused /dev/null 'is empty'
    expect_refused /dev/zero 'is not a fitalloc dump'
    expect_refused "$LAYOUTS" 'is a program'
    expect_refused trace 'is a trace'
    gzip <heap >bad
    expect_refused bad "is compressed; pipe it through 'gzip -dc'"
    printf '\3757zXZ\0' >bad
    expect_refused bad "is compressed; pipe it through 'xz -dc'"
    head -c -1 heap >bad
    expect_refused bad 'is truncated'
    patched 20 '\377'
    expect_refused bad 'checksum does not match'
    patched 8 '\2'
    expect_refused bad 'version 2.*newer fitalloc'
}

test_a_command_line_stays_text() {
    local word=$'</script>"\'\\\e[2J\xc2\x9b\xe2\x80\xae\n'
    mkdir '<'
    "$FITALLOC" run --dump "$word" -- bash -c "exec -a \"\$1\" \"\$0\" return $'\\xff'" "$ENDINGS" "$word"
    "$FITALLOC" show --json "$word" >json
    expect_equal "$(jq -r '.command[0] + "|" + .command[2]' json)" "$word|�"
    expect_no_match json '</script>'
    { "$FITALLOC" show "$word" && "$FITALLOC" diff "$word" "$word"; } >text
    expect_status 1 "$FITALLOC" show "$word-missing"
    grep -qF '\x1b[2J\u009b\u202e\n' text
    cat json text err >all
    LC_ALL=C expect_no_match all '[^ -~]'
}

test_colour_only_on_a_terminal() {
    need script
    dump_of pinned
    TERM=xterm script -qec "'$FITALLOC' show heap" /dev/null >out
    expect_match out $'\e\\['
    TERM=xterm NO_COLOR=1 script -qec "'$FITALLOC' show heap" /dev/null >out
    expect_no_match out $'\e'
    TERM=xterm "$FITALLOC" show heap >out
    expect_no_match out $'\e'
}

test_show_needs_constant_memory() {
    "$FITALLOC" run --dump heap -- "$LAYOUTS" many 2000000
    ulimit -d 1024
    "$FITALLOC" show heap >out
    expect_match out '1,333,33[34]'
}

test_a_dump_of_format_1_still_opens() {
    local dump=$ROOT/tests/data/dumps/format-1.dump
    expect_shown "$dump" '[.command, .options, .pid, .exit_status, .policy, .allocations]' \
        '[["shop","--open"],{"FITALLOC_POLICY":"first"},4121,3,"first",7]'
    expect_shown "$dump" '[.arena_bytes, .used_bytes, .data_bytes, .cached_bytes, .holes, .rover, .resident_bytes]' \
        '[65536,10080,10041,48,3,32,32760]'
    expect_equal "$("$FITALLOC" blocks --json "$dump" 2>err | jq -r '"\(.size)\(.state[:1])\(.site // "")"' | xargs)" \
        '32u1 512h 48c 10016u2 20000h 32u1 34896h'
    "$FITALLOC" blocks "$dump" >out 2>err
    expect_match out 'shop\+0x1234'
}

# The page's own example reader, which shares no code with the command.
test_the_format_is_as_documented() {
    # shellcheck disable=SC2016 # the backquotes are Markdown's
    sed -n '/^```python/,/^```$/{/^```/!p}' "$ROOT/docs/dump-format.md" >reader.py
    for flag in --stats --sites; do
        "$FITALLOC" run "$flag" --dump heap -- "$LAYOUTS" many 5000
        /usr/bin/python3 reader.py heap >out
        "$FITALLOC" blocks --json heap | jq -r '"\(.offset) \(.size) \(.state)"' | cmp - out
    done
}

run_tests
