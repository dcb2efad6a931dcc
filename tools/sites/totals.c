/* The arena is read as islands of adjoining used blocks, with gaps of holes and cached blocks
 * between them. A gap is pinned by the islands at its two ends, the smaller one taking the larger
 * share, and an island's charge is spread over its blocks by size. The gap at the arena's end is
 * pinned by nothing. No byte is lost to rounding. */
#include "sites/totals.h"

#include "format/sample.h"
#include "support/allocate.h"

struct free_memory {
    size_t bytes;
    size_t resident;
};

/* An island and the gap after it. Only the first may have no blocks. */
struct stretch {
    size_t island_bytes;
    struct free_memory gap;
};

struct survey {
    struct dump_cursor cursor;
    struct dump_block block; /* read, but not yet part of a stretch */
    bool has_block;
};

static struct stretch next_stretch(struct survey *survey)
{
    struct stretch stretch = {0};
    const struct dump_block *const block = &survey->block;
    for (; survey->has_block;
         survey->has_block = dump_next_block(&survey->cursor, &survey->block)) {
        if (block->state != BLOCK_USED) {
            stretch.gap.bytes += block->size;
            stretch.gap.resident += block->resident;
        } else if (stretch.gap.bytes == 0) {
            stretch.island_bytes += block->size;
        } else {
            break;
        }
    }
    return stretch;
}

static struct free_memory share_of(struct free_memory memory, size_t part, size_t whole)
{
    return (struct free_memory){(size_t)((unsigned __int128)memory.bytes * part / whole),
                                (size_t)((unsigned __int128)memory.resident * part / whole)};
}

static void credit_block(struct site_totals *totals, const struct dump_block *block,
                         struct free_memory pinned, size_t interval)
{
    const size_t asked = block->site != 0 ? block->requested : block->size - TAG_BYTES;
    site_total_add(&totals->heap, &(struct site_total){.blocks = 1,
                                                       .live_bytes = block->size,
                                                       .resident_bytes = block->resident,
                                                       .pinned_bytes = pinned.bytes,
                                                       .pinned_resident_bytes = pinned.resident});
    if (block->site == 0 && interval != 0)
        return;
    struct site_total *const total = &totals->sites[block->site];
    total->samples++;
    total->blocks += sample_weigh(SAMPLE_COUNT_PARTS, asked, interval);
    total->live_bytes += sample_weigh(block->size, asked, interval);
    total->requested_bytes += sample_weigh(asked, asked, interval);
    total->resident_bytes += sample_weigh(block->resident, asked, interval);
    total->pinned_bytes += sample_weigh(pinned.bytes, asked, interval);
    total->pinned_resident_bytes += sample_weigh(pinned.resident, asked, interval);
}

/* Credits the next `island_bytes` of used blocks to their sites. */
static void credit_island(struct dump_cursor *cursor, size_t island_bytes,
                          struct free_memory pinned, struct site_totals *totals)
{
    struct free_memory given = {0};
    struct dump_block block;
    for (size_t passed = 0; passed < island_bytes && dump_next_block(cursor, &block);) {
        if (block.state != BLOCK_USED)
            continue;
        passed += block.size;
        const struct free_memory due = share_of(pinned, passed, island_bytes);
        const struct free_memory share = {due.bytes - given.bytes, due.resident - given.resident};
        credit_block(totals, &block, share, cursor->dump->sample_bytes);
        given = due;
    }
}

static void credit_all(const struct dump *dump, struct site_totals *totals)
{
    struct survey survey;
    dump_blocks(dump, &survey.cursor);
    survey.has_block = dump_next_block(&survey.cursor, &survey.block);
    struct dump_cursor behind;
    dump_blocks(dump, &behind);

    struct stretch here = next_stretch(&survey);
    struct free_memory before = {0};
    if (here.island_bytes == 0) {
        before = here.gap;
        here = next_stretch(&survey);
    }
    while (here.island_bytes != 0) {
        const struct stretch next = next_stretch(&survey);
        const struct free_memory after =
            share_of(here.gap, next.island_bytes, here.island_bytes + next.island_bytes);
        const struct free_memory pinned = {before.bytes + after.bytes,
                                           before.resident + after.resident};
        credit_island(&behind, here.island_bytes, pinned, totals);
        before =
            (struct free_memory){here.gap.bytes - after.bytes, here.gap.resident - after.resident};
        here = next;
    }
}

struct site_totals site_totals_ever(const struct dump *dump)
{
    struct site_totals totals = {.sites = must_allocate(dump->site_end, sizeof *totals.sites)};
    credit_all(dump, &totals);
    for (uint32_t site = 0; site < dump->site_end; site++) {
        struct site_total total = totals.sites[site];
        total.site = site;
        total.blocks = sample_whole_count(total.blocks);
        total.allocations = dump->sites[site].tally.allocations;
        total.allocated_bytes = dump->sites[site].tally.bytes;
        if (total.samples == 0 && total.allocations == 0)
            continue;
        site_total_add(&totals.all, &total);
        totals.sites[totals.count++] = total;
    }
    return totals;
}

void site_totals_drop_freed(struct site_totals *totals)
{
    const size_t count = totals->count;
    totals->count = 0;
    for (size_t at = 0; at < count; at++)
        if (totals->sites[at].samples != 0)
            totals->sites[totals->count++] = totals->sites[at];
}

struct site_totals site_totals_of(const struct dump *dump)
{
    struct site_totals totals = site_totals_ever(dump);
    site_totals_drop_freed(&totals);
    return totals;
}

void site_total_add(struct site_total *sum, const struct site_total *more)
{
    sum->samples += more->samples;
    sum->blocks += more->blocks;
    sum->live_bytes += more->live_bytes;
    sum->requested_bytes += more->requested_bytes;
    sum->resident_bytes += more->resident_bytes;
    sum->pinned_bytes += more->pinned_bytes;
    sum->pinned_resident_bytes += more->pinned_resident_bytes;
    sum->allocations += more->allocations;
    sum->allocated_bytes += more->allocated_bytes;
}

size_t site_measure_of(const struct site_total *total, enum site_measure measure)
{
    const size_t figures[SITE_MEASURES] = {
        [BY_LIVE_BYTES] = total->live_bytes,   [BY_RESIDENT_BYTES] = total->resident_bytes,
        [BY_BLOCKS] = total->blocks,           [BY_PINNED_BYTES] = total->pinned_bytes,
        [BY_ALLOCATIONS] = total->allocations, [BY_ALLOCATED_BYTES] = total->allocated_bytes,
    };
    return figures[measure];
}

struct measure_words site_measure_words(enum site_measure measure)
{
    static const struct measure_words words[SITE_MEASURES] = {
        [BY_LIVE_BYTES] = {"bytes", "live bytes", true},
        [BY_RESIDENT_BYTES] = {"resident", "resident bytes", true},
        [BY_BLOCKS] = {"blocks", "blocks", false},
        [BY_PINNED_BYTES] = {"pinned", "pinned bytes", true},
        [BY_ALLOCATIONS] = {"allocations", "allocations", false},
        [BY_ALLOCATED_BYTES] = {"allocated", "allocated bytes", true},
    };
    return words[measure];
}

static int larger_first(size_t one, size_t other)
{
    return (one < other) - (one > other);
}

static int compare(const void *left, const void *right, void *context)
{
    const struct site_total *const one = left;
    const struct site_total *const other = right;
    const enum site_measure measure = *(const enum site_measure *)context;
    int order = larger_first(site_measure_of(one, measure), site_measure_of(other, measure));
    if (order == 0)
        order = larger_first(one->live_bytes, other->live_bytes);
    return order != 0 ? order : larger_first(other->site, one->site);
}

void site_totals_sort(struct site_totals *totals, enum site_measure measure)
{
    qsort_r(totals->sites, totals->count, sizeof *totals->sites, compare, &measure);
}
