/* The arena is read as islands of adjoining used blocks, with gaps of holes and cached blocks
 * between them. A gap is pinned by the islands at its two ends, the smaller one taking the larger
 * share, and an island's charge is spread over its blocks by size. The gap at the arena's end is
 * pinned by nothing. No byte is lost to rounding. */
#include "sites/totals.h"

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

/* Credits the next `island_bytes` of used blocks to their sites. */
static void credit_island(struct dump_cursor *cursor, size_t island_bytes,
                          struct free_memory pinned, struct site_total *by_site)
{
    struct free_memory given = {0};
    struct dump_block block;
    for (size_t passed = 0; passed < island_bytes && dump_next_block(cursor, &block);) {
        if (block.state != BLOCK_USED)
            continue;
        passed += block.size;
        const struct free_memory due = share_of(pinned, passed, island_bytes);
        site_total_add(
            &by_site[block.site],
            &(struct site_total){
                .blocks = 1,
                .live_bytes = block.size,
                .requested_bytes = block.site != 0 ? block.requested : block.size - TAG_BYTES,
                .pinned_bytes = due.bytes - given.bytes,
                .pinned_resident_bytes = due.resident - given.resident,
            });
        given = due;
    }
}

static void credit_all(const struct dump *dump, struct site_total *by_site)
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
        credit_island(&behind, here.island_bytes, pinned, by_site);
        before =
            (struct free_memory){here.gap.bytes - after.bytes, here.gap.resident - after.resident};
        here = next;
    }
}

struct site_totals site_totals_of(const struct dump *dump)
{
    struct site_totals totals = {.sites = must_allocate(dump->site_end, sizeof *totals.sites)};
    credit_all(dump, totals.sites);
    for (uint32_t site = 0; site < dump->site_end; site++) {
        if (totals.sites[site].blocks == 0)
            continue;
        totals.sites[site].site = site;
        site_total_add(&totals.all, &totals.sites[site]);
        totals.sites[totals.count++] = totals.sites[site];
    }
    return totals;
}

void site_total_add(struct site_total *sum, const struct site_total *more)
{
    sum->blocks += more->blocks;
    sum->live_bytes += more->live_bytes;
    sum->requested_bytes += more->requested_bytes;
    sum->pinned_bytes += more->pinned_bytes;
    sum->pinned_resident_bytes += more->pinned_resident_bytes;
}

size_t site_measure_of(const struct site_total *total, enum site_measure measure)
{
    if (measure == BY_BLOCKS)
        return total->blocks;
    return measure == BY_PINNED_BYTES ? total->pinned_bytes : total->live_bytes;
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
