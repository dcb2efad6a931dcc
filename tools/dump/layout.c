/* A dump's pages and blocks. The pass that validates them and the cursors share one decoder. */
#include "dump/dump.h"
#include "dump/parts.h"
#include "support/message.h"

#include <sys/param.h>

static size_t end_of(const struct dump_pages *pages)
{
    return pages->offset + pages->size;
}

void dump_pages(const struct dump *dump, struct page_cursor *cursor)
{
    const size_t page = dump->page_bytes;
    cursor->dump = dump;
    cursor->run = (struct dump_pages){0};
    cursor->pages_left = 0;
    if (page != 0 && dump->arena_bytes > 0)
        cursor->pages_left = align_up(dump->base % page + dump->arena_bytes, page) / page;
    dump_stream_of(dump, SECTION_RESIDENCY, &cursor->stream);
}

/* Steps cursor->run. The first and last pages may reach outside the arena. */
static bool decode_pages(struct page_cursor *cursor)
{
    const struct dump *const dump = cursor->dump;
    const size_t offset = end_of(&cursor->run);
    if (offset == dump->arena_bytes)
        return false;
    if (dump->page_bytes == 0) {
        cursor->run = (struct dump_pages){0, dump->arena_bytes, true};
        return true;
    }
    uint64_t pages = 0;
    while (pages == 0 && !cursor->stream.failed) {
        pages = stream_number(&cursor->stream);
        cursor->run.resident = !cursor->run.resident;
    }
    cursor->stream.failed |= pages > cursor->pages_left;
    if (cursor->stream.failed)
        return false;
    cursor->pages_left -= pages;
    cursor->run.offset = offset;
    cursor->run.size = MIN(pages * dump->page_bytes - (dump->base + offset) % dump->page_bytes,
                           dump->arena_bytes - offset);
    return true;
}

static size_t resident_between(struct page_cursor *cursor, size_t start, size_t end)
{
    size_t resident = 0;
    while (start < end && (start < end_of(&cursor->run) || decode_pages(cursor))) {
        const size_t stop = MIN(end, end_of(&cursor->run));
        resident += cursor->run.resident ? stop - start : 0;
        start = stop;
    }
    return resident;
}

void dump_blocks(const struct dump *dump, struct dump_cursor *cursor)
{
    cursor->dump = dump;
    cursor->offset = 0;
    dump_stream_of(dump, SECTION_BLOCKS, &cursor->stream);
    dump_pages(dump, &cursor->pages);
}

static void decode_origin(struct dump_cursor *cursor, struct dump_block *block)
{
    const uint64_t site = stream_number(&cursor->stream);
    if (site == 0)
        return;
    const uint64_t spare = stream_number(&cursor->stream);
    cursor->stream.failed |= site >= cursor->dump->site_end || spare > block->size - TAG_BYTES;
    block->site = (uint32_t)site;
    block->requested = block->size - TAG_BYTES - spare;
}

static bool decode_block(struct dump_cursor *cursor, struct dump_block *block)
{
    const size_t room = cursor->dump->walked_bytes - cursor->offset;
    if (room == 0)
        return false;
    const uint64_t record = stream_number(&cursor->stream);
    const uint64_t units = record >> DUMP_STATE_BITS;
    const uint64_t state = record & ((1U << DUMP_STATE_BITS) - 1);
    cursor->stream.failed |=
        state > BLOCK_CACHED || units < BLOCK_MIN / BLOCK_UNIT || units > room / BLOCK_UNIT;
    if (cursor->stream.failed)
        return false;
    *block = (struct dump_block){
        .offset = cursor->offset, .size = units * BLOCK_UNIT, .state = (enum block_state)state};
    if (cursor->dump->has_sites && state == BLOCK_USED)
        decode_origin(cursor, block);
    cursor->offset += block->size;
    block->resident = resident_between(&cursor->pages, block->offset, cursor->offset);
    cursor->stream.failed |= cursor->pages.stream.failed;
    return !cursor->stream.failed;
}

static bool unless_changed(bool decoded, const struct dump *dump, const struct dump_stream *stream)
{
    if (stream->failed)
        die("%s changed while it was being read", dump->path);
    return decoded;
}

bool dump_next_block(struct dump_cursor *cursor, struct dump_block *block)
{
    return decode_block(cursor, block) || unless_changed(false, cursor->dump, &cursor->stream);
}

bool dump_next_pages(struct page_cursor *cursor, struct dump_pages *pages)
{
    const bool decoded = decode_pages(cursor);
    *pages = cursor->run;
    return unless_changed(decoded, cursor->dump, &cursor->stream);
}

static bool read_pages(struct dump *dump)
{
    struct page_cursor cursor;
    dump_pages(dump, &cursor);
    dump->resident_bytes = resident_between(&cursor, 0, dump->arena_bytes);
    while (stream_has_more(&cursor.stream))
        cursor.stream.failed |= stream_number(&cursor.stream) != 0;
    return !cursor.stream.failed || dump_refuse(dump, "is damaged: its pages do not fit its arena");
}

static void add_to_totals(struct heap_totals *totals, const struct dump_block *block)
{
    if (block->state == BLOCK_USED) {
        totals->used_blocks++;
        totals->used_bytes += block->size;
    } else if (block->state == BLOCK_CACHED) {
        totals->cached_blocks++;
        totals->cached_bytes += block->size;
    } else {
        totals->holes++;
        totals->hole_bytes += block->size;
        if (block->size > totals->largest_hole)
            totals->largest_hole = block->size;
    }
}

/* The writer's checker saw the memory itself, so at one place its finding stands. */
static void note_fault(struct dump *dump, enum fault_kind kind, size_t offset, size_t size)
{
    if (dump->fault.kind == FAULT_NONE || offset < dump->fault.offset)
        dump->fault = (struct fault){kind, offset, size};
}

static void check_whole(struct dump *dump, bool rover_is_hole)
{
    const struct heap_totals *const totals = &dump->totals;
    if (dump->walked_bytes < dump->arena_bytes)
        note_fault(dump, FAULT_TAG, dump->walked_bytes, 0);
    if (dump->fault.kind != FAULT_NONE)
        return;
    if (dump->has_rover ? !rover_is_hole : totals->holes > 0)
        note_fault(dump, FAULT_ROVER, dump->rover, 0);
    else if (totals->holes != dump->facts.value[FACT_HOLES] ||
             totals->hole_bytes != dump->facts.value[FACT_HOLE_BYTES])
        note_fault(dump, FAULT_TOTALS, 0, 0);
}

static bool read_blocks(struct dump *dump)
{
    bool after_hole = false;
    bool rover_is_hole = false;
    struct dump_cursor cursor;
    struct dump_block block;
    for (dump_blocks(dump, &cursor); decode_block(&cursor, &block);) {
        const bool is_hole = block.state == BLOCK_HOLE;
        if (is_hole && after_hole)
            note_fault(dump, FAULT_TOUCHING, block.offset, block.size);
        rover_is_hole |= is_hole && block.offset == dump->rover;
        after_hole = is_hole;
        add_to_totals(&dump->totals, &block);
    }
    if (stream_has_more(&cursor.stream) || cursor.stream.failed)
        return dump_refuse(dump, "is damaged: its blocks are malformed at arena offset %zu",
                           cursor.offset);
    check_whole(dump, rover_is_hole);
    return true;
}

bool dump_read_layout(struct dump *dump)
{
    return read_pages(dump) && read_blocks(dump);
}
