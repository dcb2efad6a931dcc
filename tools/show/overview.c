#include "show/overview.h"

#include <sys/param.h>

/* Blocks between two holes are small beside this part of either, or at this size beside any larger.
 */
#define SMALL_DIVISOR 8
#define ALWAYS_SMALL_BYTES ((size_t)1024)

/* Only the sum of a block's resident bytes is known. They are taken to lie at its start. */
static void add_used(struct overview *overview, const struct dump_block *block, bool knows_rounding)
{
    const size_t usable = block->size - TAG_BYTES;
    const size_t data = knows_rounding && block->site != 0 ? block->requested : usable;
    const size_t resident_tag = MIN(block->resident, TAG_BYTES);
    const size_t resident_data = MIN(block->resident - resident_tag, data);
    overview->bytes[PART_TAGS] += TAG_BYTES;
    overview->bytes[PART_DATA] += data;
    overview->bytes[PART_ROUNDING] += usable - data;
    overview->resident[PART_TAGS] += resident_tag;
    overview->resident[PART_DATA] += resident_data;
    overview->resident[PART_ROUNDING] += block->resident - resident_tag - resident_data;
    histogram_add(&overview->used, block->size);
}

static void add_block(struct overview *overview, const struct dump_block *block,
                      bool knows_rounding)
{
    if (block->state == BLOCK_USED) {
        add_used(overview, block, knows_rounding);
    } else if (block->state == BLOCK_CACHED) {
        overview->bytes[PART_CACHED] += block->size;
        overview->resident[PART_CACHED] += block->resident;
    } else {
        overview->bytes[PART_HOLES_RESIDENT] += block->resident;
        overview->resident[PART_HOLES_RESIDENT] += block->resident;
        overview->bytes[PART_HOLES_RETURNED] += block->size - block->resident;
        histogram_add(&overview->holes, block->size);
    }
}

/* By the smaller hole, since that is what merging adds: a crumb beside a giant gains nothing. */
static bool outranks(const struct separator *a, const struct separator *b)
{
    const size_t a_gain = MIN(a->hole_before, a->hole_after);
    const size_t b_gain = MIN(b->hole_before, b->hole_after);
    if (a_gain != b_gain)
        return a_gain > b_gain;
    return a->hole_before + a->hole_after > b->hole_before + b->hole_after;
}

static bool is_small(const struct separator *separator)
{
    const size_t bytes = separator->between.bytes;
    const size_t hole = MIN(separator->hole_before, separator->hole_after);
    return bytes <= hole / SMALL_DIVISOR || bytes <= MIN(hole, ALWAYS_SMALL_BYTES);
}

static void rank_separator(struct overview *overview, const struct separator *separator)
{
    if (separator->between.blocks == 0 || !is_small(separator))
        return;
    size_t place = overview->separator_count;
    overview->separator_count = MIN(place + 1, SEPARATORS_KEPT);
    for (; place > 0 && outranks(separator, &overview->separators[place - 1]); place--)
        if (place < SEPARATORS_KEPT)
            overview->separators[place] = overview->separators[place - 1];
    if (place < SEPARATORS_KEPT)
        overview->separators[place] = *separator;
}

static void follow_separator(struct overview *overview, struct separator *open,
                             const struct dump_block *block)
{
    if (block->state == BLOCK_HOLE) {
        open->hole_after = block->size;
        rank_separator(overview, open);
        *open = (struct separator){.hole_before = block->size};
        return;
    }
    if (open->between.blocks == 0 ||
        (block->state == BLOCK_USED && open->first.state != BLOCK_USED))
        open->first = *block;
    tally_add(&open->between, block->size);
}

void overview_of(const struct dump *dump, struct overview *overview)
{
    *overview = (struct overview){0};
    text_map_start(&overview->map, dump);
    struct page_survey survey;
    page_survey_start(&survey, dump);
    struct separator open = {0};
    struct dump_cursor cursor;
    struct dump_block block;
    for (dump_blocks(dump, &cursor); dump_next_block(&cursor, &block);) {
        add_block(overview, &block, dump_knows_rounding(dump));
        page_survey_add(&survey, &block);
        follow_separator(overview, &open, &block);
        text_map_add(&overview->map, &block);
    }
    overview->free_pages = page_survey_finish(&survey);
    if (open.between.blocks == 0 && dump->walked_bytes == dump->arena_bytes)
        overview->end_hole = open.hole_before;

    overview->bytes[PART_UNREAD] = dump->arena_bytes - dump->walked_bytes;
    overview->resident[PART_UNREAD] = dump->resident_bytes;
    for (enum part part = 0; part < PART_UNREAD; part++)
        overview->resident[PART_UNREAD] -= overview->resident[part];
}

double dump_fragmentation(const struct dump *dump)
{
    const struct heap_totals *const totals = &dump->totals;
    return totals->holes == 0 ? 0 : 1 - (double)totals->largest_hole / (double)totals->hole_bytes;
}

size_t dump_largest_request(const struct dump *dump)
{
    return dump->totals.holes == 0 ? 0 : dump->totals.largest_hole - TAG_BYTES;
}
