#include "diff/difference.h"

#include "sites/namer.h"
#include "sites/totals.h"
#include "support/figures.h"

#include <string.h>

/* Blocks up to this size are tallied in a table, and the few larger ones listed. */
#define SMALL_BYTES ((size_t)64 << 10)
#define SMALL_SIZES (SMALL_BYTES / BLOCK_UNIT + 1)

struct reading {
    struct dump_cursor cursor;
    struct dump_block block;
    bool has_block;
};

static int64_t sign_of(enum side side)
{
    return side == BEFORE ? -1 : 1;
}

static int order_of(int64_t one, int64_t other)
{
    return (one > other) - (one < other);
}

static int by_identity(const void *left, const void *right)
{
    const struct change *const one = left;
    const struct change *const other = right;
    return one->size != other->size ? order_of((int64_t)one->size, (int64_t)other->size)
                                    : strcmp(one->name, other->name);
}

static int by_growth(const void *left, const void *right)
{
    const int order =
        order_of(((const struct change *)right)->bytes, ((const struct change *)left)->bytes);
    return order != 0 ? order : by_identity(left, right);
}

/* Adds up the entries for each size or site, drops those that come to nothing, and ranks the rest.
 */
static void settle(change_list *changes)
{
    if (changes->count == 0)
        return;
    qsort(changes->items, changes->count, sizeof *changes->items, by_identity);
    size_t kept = 0;
    for (size_t i = 0; i < changes->count;) {
        struct change sum = changes->items[i++];
        for (; i < changes->count && by_identity(&sum, &changes->items[i]) == 0; i++) {
            sum.blocks += changes->items[i].blocks;
            sum.bytes += changes->items[i].bytes;
            free(changes->items[i].name);
        }
        if (sum.bytes != 0)
            changes->items[kept++] = sum;
        else
            free(sum.name);
    }
    changes->count = kept;
    qsort(changes->items, changes->count, sizeof *changes->items, by_growth);
}

static void add_size(change_list *sizes, size_t size, int64_t blocks)
{
    char *const name = must_format("blocks of %s", counted(size, "byte").text);
    ARRAY_PUSH(sizes, (struct change){name, size, blocks, blocks * (int64_t)size});
}

static void count_block(struct difference *difference, int64_t *small, enum side side,
                        const struct dump_block *block, bool kept)
{
    if (block->state == BLOCK_CACHED)
        return;
    struct turnover *const turnover =
        block->state == BLOCK_USED ? &difference->used : &difference->holes;
    if (!kept || side == AFTER)
        tally_add(kept ? &turnover->kept : &turnover->only[side], block->size);
    if (block->state == BLOCK_HOLE)
        histogram_add(&difference->hole_sizes[side], block->size);
    else if (block->size <= SMALL_BYTES)
        small[block->size / BLOCK_UNIT] += sign_of(side);
    else if (!kept)
        add_size(&difference->sizes, block->size, sign_of(side));
}

/* Within one process a site keeps its number, so another number means that the place was reused. */
static bool is_same_block(const struct difference *difference, const struct dump_block *before,
                          const struct dump_block *after)
{
    return before->offset == after->offset && before->size == after->size &&
           before->state == after->state &&
           (!difference->same_process || before->site == after->site);
}

static void compare_blocks(struct difference *difference)
{
    int64_t *const small = must_allocate(SMALL_SIZES, sizeof *small);
    struct reading readings[SIDES];
    const struct reading *const before = &readings[BEFORE];
    const struct reading *const after = &readings[AFTER];
    for (enum side side = BEFORE; side < SIDES; side++) {
        dump_blocks(difference->dumps[side], &readings[side].cursor);
        readings[side].has_block = dump_next_block(&readings[side].cursor, &readings[side].block);
    }
    while (before->has_block || after->has_block) {
        const bool both = before->has_block && after->has_block;
        const bool kept = both && is_same_block(difference, &before->block, &after->block);
        const bool before_leads =
            both ? before->block.offset <= after->block.offset : before->has_block;
        for (enum side side = BEFORE; side < SIDES; side++) {
            struct reading *const reading = &readings[side];
            if (kept || before_leads == (side == BEFORE)) {
                count_block(difference, small, side, &reading->block, kept);
                reading->has_block = dump_next_block(&reading->cursor, &reading->block);
            }
        }
    }
    for (size_t units = 0; units < SMALL_SIZES; units++)
        if (small[units] != 0)
            add_size(&difference->sizes, units * BLOCK_UNIT, small[units]);
    free(small);
    settle(&difference->sizes);
}

/* By name, since numbers and addresses differ from one run to the next. */
static void add_sites(change_list *sites, const struct dump *dump, int64_t sign)
{
    const struct site_totals totals = site_totals_of(dump);
    struct site_namer namer = namer_open(dump);
    for (size_t i = 0; i < totals.count; i++)
        namer_want(&namer, totals.sites[i].site);
    for (size_t i = 0; i < totals.count; i++) {
        const struct site_total *const total = &totals.sites[i];
        ARRAY_PUSH(sites, (struct change){.name = must_copy(namer_label(&namer, total->site).text),
                                          .blocks = sign * (int64_t)total->blocks,
                                          .bytes = sign * (int64_t)total->live_bytes});
    }
    namer_close(&namer);
    free(totals.sites);
}

struct difference difference_between(const struct dump *before, const struct dump *after)
{
    struct difference difference = {
        .dumps = {before, after},
        .same_process = before->base == after->base &&
                        before->facts.value[FACT_PID] == after->facts.value[FACT_PID],
        .sampled = before->sample_bytes > after->sample_bytes ? before
                   : after->sample_bytes != 0                 ? after
                                                              : NULL,
    };
    compare_blocks(&difference);
    for (enum side side = BEFORE; side < SIDES && before->has_sites && after->has_sites; side++)
        add_sites(&difference.sites, difference.dumps[side], sign_of(side));
    settle(&difference.sites);
    return difference;
}

static void free_changes(change_list *changes)
{
    for (size_t i = 0; i < changes->count; i++)
        free(changes->items[i].name);
    free(changes->items);
}

void difference_free(struct difference *difference)
{
    free_changes(&difference->sizes);
    free_changes(&difference->sites);
}

void measures_of(const struct dump *dump, struct measure measures[MEASURES])
{
    const struct heap_totals *const totals = &dump->totals;
    const struct measure all[MEASURES] = {
        {"arena_bytes", "arena", true, true, dump->arena_bytes},
        {"resident_bytes", "arena, resident", true, dump->page_bytes != 0, dump->resident_bytes},
        {"rss_bytes", "RSS", true, dump->facts.has[FACT_RSS_BYTES],
         dump->facts.value[FACT_RSS_BYTES]},
        {"used_bytes", "used", true, true, totals->used_bytes},
        {"used_blocks", "used blocks", false, true, totals->used_blocks},
        {"cached_bytes", "cached", true, true, totals->cached_bytes},
        {"hole_bytes", "in holes", true, true, totals->hole_bytes},
        {"holes", "holes", false, true, totals->holes},
        {"largest_hole", "largest hole", true, true, totals->largest_hole},
    };
    memcpy(measures, all, sizeof all);
}
