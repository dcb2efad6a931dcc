#include "map/caption.h"

#include "dump/title.h"
#include "page/plain.h"
#include "support/figures.h"

#include <ctype.h>

#define ROW_BYTES_MIN ((size_t)64)

static void add_up_kinds(const struct dump *dump, struct caption *caption)
{
    size_t largest = 0;
    struct dump_cursor cursor;
    struct dump_block block;
    for (dump_blocks(dump, &cursor); dump_next_block(&cursor, &block);) {
        caption->kind_bytes[kind_of(block.state, true)] += block.resident;
        caption->kind_bytes[kind_of(block.state, false)] += block.size - block.resident;
        if (block.state == BLOCK_HOLE && block.size > largest) {
            largest = block.size;
            caption->largest_hole_offset = block.offset;
        }
    }
}

static void add_figure(struct caption *caption, const char *label, const char *value)
{
    ARRAY_PUSH(&caption->figures, (struct headline){label, must_copy(value)});
}

static void add_figures(const struct dump *dump, struct caption *caption)
{
    const struct heap_totals *const totals = &dump->totals;
    add_figure(caption, "arena", size_text(dump->arena_bytes).text);
    if (dump->page_bytes != 0)
        add_figure(caption, "resident", size_text(dump->resident_bytes).text);
    add_figure(caption, "used", size_text(totals->used_bytes).text);
    add_figure(caption, "used blocks", count_text(totals->used_blocks).text);
    add_figure(caption, "holes", count_text(totals->holes).text);
    add_figure(caption, "largest hole", size_text(totals->largest_hole).text);
    add_figure(caption, "fragmentation",
               percent_text(totals->hole_bytes - totals->largest_hole, totals->hole_bytes).text);
}

static void add_fault(const struct dump *dump, struct caption *caption)
{
    if (dump->fault.kind != FAULT_NONE)
        ARRAY_PUSH(&caption->notices, must_format("The heap is corrupt: %s. See fitalloc check.",
                                                  fault_text(dump->fault.kind)));
    if (dump->walked_bytes < dump->arena_bytes)
        ARRAY_PUSH(&caption->notices,
                   must_format("The map and its figures stop at a bad tag at offset %zu, and leave "
                               "out the last %s.",
                               dump->walked_bytes,
                               size_text(dump->arena_bytes - dump->walked_bytes).text));
}

struct caption caption_of(const struct dump *dump, size_t command_width)
{
    char *const command = dump_command_text(dump);
    struct caption caption = {
        .title = dump_occasion_text(dump),
        .command = plain_text(command, command_width),
        .shows_rover = dump->has_rover && dump->rover < dump->walked_bytes,
    };
    free(command);
    caption.title[0] = (char)toupper((unsigned char)caption.title[0]);
    add_fault(dump, &caption);
    add_up_kinds(dump, &caption);
    add_figures(dump, &caption);
    return caption;
}

void caption_free(struct caption *caption)
{
    for (size_t i = 0; i < caption->figures.count; i++)
        free(caption->figures.items[i].value);
    for (size_t i = 0; i < caption->notices.count; i++)
        free(caption->notices.items[i]);
    free(caption->figures.items);
    free(caption->notices.items);
    free(caption->title);
    free(caption->command);
}

struct grid grid_of(const struct dump *dump, size_t most_rows)
{
    struct grid grid = {.rows = most_rows / 2 + 1, .row_bytes = ROW_BYTES_MIN};
    while (grid.row_bytes * most_rows < dump->walked_bytes)
        grid.row_bytes *= 2;
    while (grid.row_bytes * grid.rows < dump->walked_bytes)
        grid.rows++;
    return grid;
}
