#include "arena/stretch.h"

#include "arena/arena_lock.h"
#include "arena/credit.h"
#include "arena/discard.h"
#include "arena/host.h"
#include "arena/place.h"
#include "pages/contents.h"

/* Such a stretch leaves room in its huge page for the end of the hole before it, and for the hole
 * and the end tag after it. A tag written into the next huge page would keep that one small. */
#define HUGE_MARGIN 64
#define HUGE_STRETCH (HUGE_PAGE - HEAP_GROWTH - 2 * HUGE_MARGIN + BLOCK_UNIT)
/* Less fresh memory than this is used where it lies, not passed over for a huge page. */
#define HUGE_INSTEAD_OF (HUGE_PAGE / 8)
/* A thread that asks for less than this has hardly begun. */
#define BUSY_BYTES (8 * KIB)
/* From these sizes on, one system call brings in a fresh stretch's pages, and its index's. */
#define FILLED_LEAST (16 * KIB)
#define INDEX_FILLED_LEAST (256 * KIB)
#define READ_AHEAD_BYTES (2 * KIB)
#define LINE_BYTES 64

/* A whole number of blocks, so that none has to take an odd rest. */
static size_t whole_blocks(size_t bytes, size_t size)
{
    return larger(bytes - bytes % size, size);
}

static struct order order_for(size_t size, size_t least, size_t most)
{
    return (struct order){.least = whole_blocks(least, size),
                          .most = whole_blocks(most, size),
                          .grain = size,
                          .alignment = BLOCK_UNIT,
                          .filling = FILLING_DENSE};
}

static bool is_resident(struct spot spot)
{
    return !spot.grows && spot.fresh <= spot.size / 2;
}

/* What has been filled ahead is used up before more is. */
static struct spot within_ahead(struct order *order, struct spot spot)
{
    const size_t room = spot.hole != NULL ? ahead_room((char *)spot.hole + spot.lead) : 0;
    if (room < order->least || room >= spot.size)
        return spot;
    order->most = room - room % order->grain;
    return place_at(spot, order);
}

/* Pages that have only been filled ahead are as good as new. */
static bool is_reused(struct spot spot)
{
    return is_resident(spot) && ahead_room((char *)spot.hole + spot.size) == 0;
}

/* A good hole, unless it takes new pages and a smaller one does not. `good` is then cleared, and
 * saves the next search. But a thread's first few blocks may be all that it ever uses, and should
 * not share a cache line with another's. */
static struct spot find(struct order *order, const struct stretch_order *wanted, size_t bytes,
                        bool *good)
{
    const size_t size = wanted->least;
    *order = order_for(size, *good ? smaller(bytes, STRETCH_GOOD) : size, bytes);
    const struct spot first = place_find(order);
    if (first.hole == NULL || is_reused(first) || order->least == size ||
        (wanted->bytes < BUSY_BYTES && !first.grows && arena_is_shared()))
        return first;
    const struct order modest = order_for(size, size, bytes);
    const struct spot any = place_find(&modest);
    if (any.hole == NULL || !is_reused(any))
        return first;
    *order = modest;
    *good = false;
    return any;
}

static struct spot emptied(struct spot spot)
{
    if (spot.hole == NULL || spot.grows || spot.fresh <= spot.size / 2)
        return spot;
    char *const start = (char *)align_down((uintptr_t)spot.hole + spot.lead, HUGE_PAGE);
    const struct span huge = span_common((struct span){start, start + HUGE_PAGE},
                                         free_pages_of(block_span(&spot.hole->block)));
    if (span_size(huge) == HUGE_PAGE)
        discard_huge_page(huge);
    return spot;
}

/* A stretch will have a tag on every page, so none of its pages is a guess. */
static struct block *take_dense(const struct stretch_order *wanted, const struct order *order,
                                struct spot spot)
{
    spot = place_ahead(order, spot);
    if (options.huge_pages && wanted->bytes > HUGE_PAGE / 2 && spot.fresh >= HUGE_INSTEAD_OF) {
        const size_t size = whole_blocks(HUGE_STRETCH, wanted->least);
        const struct order huge = {.least = size,
                                   .most = size,
                                   .alignment = HUGE_PAGE,
                                   .offset = HUGE_MARGIN,
                                   .filling = FILLING_DENSE,
                                   .huge = true};
        struct block *const block = place_take(&huge, emptied(place_find(&huge)));
        if (block != NULL)
            return block;
        spot = place_find(order);
    }
    return place_take(order, spot);
}

/* Short stretches come from among survivors, whose holes are no longer in the processor's cache.
 * The next ones are likely to lie just ahead. */
static void read_ahead_of(const struct block *stretch)
{
    static size_t read_to;
    const size_t end = heap_offset(&arena, block_span(stretch).end);
    if (block_size(stretch) > READ_AHEAD_BYTES)
        return;
    if (read_to < end || read_to > end + 2 * READ_AHEAD_BYTES)
        read_to = end;
    for (; read_to < end + READ_AHEAD_BYTES; read_to += LINE_BYTES)
        __builtin_prefetch(arena.base + read_to, 1);
}

/* A fresh stretch's blocks will be freed, and the index would then fault under the lock. */
static void unlock_and_fill_index(struct span fresh)
{
    struct index_pages index = {0};
    if (span_size(fresh) >= INDEX_FILLED_LEAST && arena_is_shared())
        index = host_index_pages(fresh);
    arena_unlock_checked("malloc", NULL);
    host_fill_index_pages(&index);
}

size_t stretches_take(const struct stretch_order *wanted, struct block **stretches, size_t most)
{
    if (!arena_lock())
        return 0;
    const size_t level = ledger.level;
    size_t count = 0;
    bool good = true;
    for (size_t left = smaller(wanted->bytes, HUGE_PAGE / 2);
         count < most && (count == 0 || left >= wanted->least);) {
        struct order order;
        const struct spot spot = within_ahead(&order, find(&order, wanted, left, &good));
        if (spot.hole == NULL || (count > 0 && (spot.fresh > 0 || spot.grows)) ||
            !ledger_has_room(spot.fresh, wanted->level_most))
            break;
        struct block *const block =
            is_resident(spot) ? place_take(&order, spot) : take_dense(wanted, &order, spot);
        if (block == NULL)
            break;
        block_set_state(block, TAG_LEASED);
        stretches[count++] = block;
        read_ahead_of(block);
        left = excess(left, block_size(block));
    }
    const bool is_fresh = count > 0 && ledger.level >= level + FILLED_LEAST;
    const struct span first = is_fresh ? block_span(stretches[0]) : (struct span){0};
    unlock_and_fill_index(first);
    if (is_fresh)
        contents_fill(whole_pages(first), false);
    return count;
}

static struct block *take_with_rest(const struct stretch_order *wanted, size_t alignment)
{
    const size_t size = wanted->least;
    struct order order = {.least = size, .most = size, .grain = BLOCK_UNIT, .alignment = alignment};
    struct spot spot = place_find(&order);
    if (!ledger_has_room(spot.fresh, wanted->level_most))
        return NULL;
    const bool is_ahead = spot.hole != NULL && ahead_room((char *)spot.hole + spot.lead) >= size;
    if ((spot.fresh > 0 || is_ahead) && wanted->bytes >= 2 * size) {
        struct order wide = order;
        wide.most = whole_blocks(wanted->bytes, size);
        wide.filling = FILLING_LATER;
        const struct spot room = within_ahead(&wide, place_at(spot, &wide));
        if (room.size >= 2 * size && (is_ahead || room.fresh + size >= room.size)) {
            order = wide;
            spot = room;
        }
    }
    return place_take(&order, place_ahead(&order, spot));
}

struct block *stretch_take_fresh(const struct stretch_order *wanted, size_t alignment,
                                 struct span cut)
{
    if (!arena_lock())
        return NULL;
    credit_watch(cut);
    struct block *const block = take_with_rest(wanted, alignment);
    const bool has_rest = block != NULL && block_size(block) >= wanted->least + BLOCK_MIN;
    if (has_rest)
        block_set_state(block, TAG_LEASED);
    unlock_and_fill_index(has_rest ? block_span(block) : (struct span){0});
    return block;
}
