#include "map/entries.h"

#include "format/varint.h"
#include "support/allocate.h"

#define STATE_COUNT 3
#define STATE_GROUP 3
#define STATE_BITS 2
#define ENTRY_MAX_BYTES ((2 + 2 * STATE_COUNT) * VARINT_MAX_BYTES)

/* A group ends at a count of blocks or at a share of the arena. That makes at most
 * GROUPS_BY_COUNT + 2 * GROUPS_BY_SIZE entries of under 40 bytes, which is within the limit. */
#define GROUPS_BY_COUNT ((size_t)100000)
#define GROUPS_BY_SIZE ((size_t)25000)

struct group {
    size_t count;
    size_t size;
    size_t blocks[STATE_COUNT];
    size_t bytes[STATE_COUNT];
    struct dump_block largest_used; /* of those that have a site */
    struct dump_block last;
};

struct encoder {
    struct entries entries;
    const struct site_list *sites;
    struct group group;
};

static void put(struct encoder *encoder, uint64_t value)
{
    encoder->entries.length += varint_put(encoder->entries.bytes + encoder->entries.length, value);
}

/* Returns whether the page knows the site. */
static bool put_site(struct encoder *encoder, uint32_t site)
{
    if (encoder->sites->count == 0)
        return false;
    put(encoder, encoder->sites->rank[site]);
    return encoder->sites->rank[site] != 0;
}

static void put_block(struct encoder *encoder, const struct dump_block *block)
{
    put(encoder, block->size / BLOCK_UNIT << STATE_BITS | block->state);
    if (block->state == BLOCK_USED && put_site(encoder, block->site))
        put(encoder, block->size - block->requested);
}

static void put_group(struct encoder *encoder, const struct group *group)
{
    put(encoder, group->size / BLOCK_UNIT << STATE_BITS | STATE_GROUP);
    for (size_t state = 0; state < STATE_COUNT; state++) {
        put(encoder, group->blocks[state]);
        put(encoder, group->bytes[state] / BLOCK_UNIT);
    }
    put_site(encoder, group->largest_used.site);
}

static void end_group(struct encoder *encoder)
{
    if (encoder->group.count == 0)
        return;
    if (encoder->group.count == 1)
        put_block(encoder, &encoder->group.last);
    else
        put_group(encoder, &encoder->group);
    encoder->entries.count++;
    encoder->group = (struct group){0};
}

static void join_group(struct group *group, const struct dump_block *block)
{
    group->count++;
    group->size += block->size;
    group->blocks[block->state]++;
    group->bytes[block->state] += block->size;
    group->last = *block;
    if (block->site != 0 && block->size > group->largest_used.size)
        group->largest_used = *block;
}

/* False if the entries grow too long. */
static bool encode(struct encoder *encoder, const struct dump *dump, size_t largest_hole_offset)
{
    const struct entries *const entries = &encoder->entries;
    struct dump_cursor cursor;
    struct dump_block block;
    for (dump_blocks(dump, &cursor); dump_next_block(&cursor, &block);) {
        const bool alone = block.size >= entries->alone_bytes ||
                           (dump->has_rover && block.offset == dump->rover) ||
                           (block.state == BLOCK_HOLE && block.offset == largest_hole_offset);
        if (alone)
            end_group(encoder);
        join_group(&encoder->group, &block);
        if (alone || encoder->group.count == entries->group_blocks ||
            encoder->group.size >= entries->alone_bytes)
            end_group(encoder);
        if (entries->length > ENTRIES_MAX_BYTES)
            return false;
    }
    end_group(encoder);
    return true;
}

struct entries entries_of(const struct dump *dump, const struct site_list *sites,
                          size_t largest_hole_offset)
{
    /* A step of encode() may write two entries before it looks at the length. */
    uint8_t *const bytes = must_allocate(ENTRIES_MAX_BYTES + 2 * ENTRY_MAX_BYTES, 1);
    const size_t blocks =
        dump->totals.used_blocks + dump->totals.cached_blocks + dump->totals.holes;
    struct encoder encoder = {.entries = {.bytes = bytes, .group_blocks = 1}, .sites = sites};
    if (blocks <= ENTRIES_MAX && encode(&encoder, dump, largest_hole_offset))
        return encoder.entries;

    encoder.group = (struct group){0};
    encoder.entries = (struct entries){
        .bytes = bytes,
        .group_blocks = blocks / GROUPS_BY_COUNT + 1,
        .alone_bytes = dump->walked_bytes / GROUPS_BY_SIZE + 1,
    };
    encode(&encoder, dump, largest_hole_offset);
    return encoder.entries;
}
