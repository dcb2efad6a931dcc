#include "dump/fault.h"

#include "support/colour.h"
#include "support/figures.h"
#include "support/message.h"

#include <inttypes.h>

static bool has_place(const struct fault *fault)
{
    return fault->kind != FAULT_ROVER && fault->kind != FAULT_TOTALS;
}

/* The block that ends where an overwritten tag or link lies. */
static bool find_block_before(const struct dump *dump, struct dump_block *block)
{
    const enum fault_kind kind = dump->fault.kind;
    if (kind != FAULT_TAG && kind != FAULT_FLAG)
        return false;
    struct dump_cursor cursor;
    for (dump_blocks(dump, &cursor); dump_next_block(&cursor, block);)
        if (block->offset + block->size >= dump->fault.offset)
            return block->offset + block->size == dump->fault.offset;
    return false;
}

void fault_print(const struct dump *dump)
{
    const struct fault *const fault = &dump->fault;
    printf("%sThe heap is corrupt: %s%s\n", colour(COLOUR_BAD), fault_text(fault->kind),
           colour(COLOUR_RESET));
    if (has_place(fault))
        printf("  at offset %zu, in the block with address 0x%" PRIx64 ".\n", fault->offset,
               dump_address(dump, fault->offset));
    struct dump_block before;
    if (find_block_before(dump, &before))
        printf("  Look for a write past the end of 0x%" PRIx64 " (%s, %s usable).\n",
               dump_address(dump, before.offset), block_state_name(before.state),
               counted(before.size - TAG_BYTES, "byte").text);
    if (dump->walked_bytes < dump->arena_bytes)
        printf("  The dump stops at the bad tag: the last %s of the arena are unread.\n",
               size_text(dump->arena_bytes - dump->walked_bytes).text);
    if (dump->facts.value[FACT_INTERRUPTED] != 0)
        puts("  The process ended inside the allocator, perhaps half-way through a change.");
}

void fault_print_json(struct json *json, const struct dump *dump)
{
    const struct fault *const fault = &dump->fault;
    if (fault->kind == FAULT_NONE) {
        json_string(json, "fault", NULL);
        return;
    }
    json_key(json, "fault");
    json_open(json, '{');
    json_string(json, "problem", fault_text(fault->kind));
    if (has_place(fault)) {
        json_number(json, "offset", fault->offset);
        json_address(json, "address", dump_address(dump, fault->offset));
    }
    struct dump_block before;
    if (find_block_before(dump, &before))
        json_address(json, "block_before", dump_address(dump, before.offset));
    json_bool(json, "interrupted", dump->facts.value[FACT_INTERRUPTED] != 0);
    json_close(json, '}');
}

void fault_warn(const struct dump *dump)
{
    if (dump->walked_bytes < dump->arena_bytes)
        complain("%s: the heap is corrupt, and its blocks stop at a bad tag at offset %zu",
                 dump->path, dump->walked_bytes);
    else if (dump->fault.kind != FAULT_NONE)
        complain("%s: the heap is corrupt: %s", dump->path, fault_text(dump->fault.kind));
}
