#include "arena/place.h"

#include "arena/arena_lock.h"
#include "arena/credit.h"
#include "arena/host.h"
#include "arena/page_return.h"
#include "arena/prefault.h"
#include "core/extent.h"
#include "core/holes.h"
#include "core/policy.h"

/* A loose order asks the policy once more for each TRY_BYTES that are not resident. */
#define TRIES_LEAST 2
#define TRIES_MOST 32
#define TRY_BYTES (16 * KIB)
#define PREPARE_TRIES 3
/* Each growth leaves a resident page where the end tag was, so large blocks share theirs. */
#define LOOSE_GROWTH_SHARE 64
#define LOOSE_GROWTH_MOST (64 * MIB)

static struct span span_at(struct spot spot)
{
    char *const start = (char *)spot.hole + spot.lead;
    return (struct span){start, start + spot.size};
}

static size_t hole_bytes_at(struct spot spot)
{
    return spot.grows ? arena.size - heap_offset(&arena, spot.hole) : hole_size(spot.hole);
}

static size_t fresh_within(struct spot spot, struct span span)
{
    char *const start = (char *)spot.hole;
    char *const end = spot.grows ? span.end + 2 * page_bytes() : start + hole_size(spot.hole);
    const struct span used = span_common(span, free_pages_of((struct span){start, end}));
    if (span_size(used) == 0)
        return 0;
    const struct span known = {pages.start, pages.start + (pages.count << page_shift)};
    return span_size(used) - pages_idle_within(span_common(used, known));
}

static struct spot spot_in(struct hole *hole, const struct order *order, bool grows)
{
    struct spot spot = {hole, heap_lead(hole, order->alignment, order->offset), order->most, grows,
                        0};
    if (!grows)
        spot.size = smaller(spot.size, hole_size(hole) - spot.lead);
    spot.fresh = fresh_within(spot, pages_around(span_at(spot)));
    return spot;
}

struct spot place_at(struct spot spot, const struct order *order)
{
    return spot_in(spot.hole, order, spot.grows);
}

/* The spot, cut short before its first page that is not resident if that leaves enough. */
static struct spot resident_part(const struct order *order, struct spot spot)
{
    if (spot.fresh == 0 || order->least == order->most)
        return spot;
    const struct span span = span_at(spot);
    const struct span free_pages =
        span_common(pages_around(span), free_pages_of(block_span(&spot.hole->block)));
    const size_t size = excess(
        span_size((struct span){span.start, pages_first_not_idle(free_pages)}), HOLE_HEAD_BYTES);
    if (size >= order->least) {
        spot.size = size - size % order->grain;
        spot.fresh = 0;
    }
    return spot;
}

struct spot place_find(const struct order *order)
{
    const size_t room =
        order->least + (order->alignment > BLOCK_UNIT ? order->alignment + BLOCK_UNIT : 0);
    struct hole *hole = policy_choose(&arena, arena.policy, room, NULL);
    if (hole == NULL) {
        hole = extent_tail(&arena);
        return hole != NULL ? spot_in(hole, order, true) : (struct spot){0};
    }
    if (!holes_verify(&arena, hole))
        return (struct spot){0};
    const struct spot first = spot_in(hole, order, false);
    if (!ledger_is_loose() || first.fresh == 0 || order->huge)
        return first;
    for (size_t tries = clamp(first.fresh / TRY_BYTES, TRIES_LEAST, TRIES_MOST); tries > 0;
         tries--) {
        const struct spot spot = resident_part(order, spot_in(hole, order, false));
        if (spot.fresh <= spot.size / 2)
            return spot;
        hole = policy_choose(&arena, arena.policy, room, hole);
        if (hole == NULL || hole == first.hole || !holes_verify(&arena, hole))
            break;
    }
    return first;
}

/* What the hole at the end must grow to. */
static size_t growth_for(const struct order *order, struct spot spot, bool ample)
{
    /* An end tag far ahead would keep a huge page small. */
    const bool is_exact = !ample || !ledger_is_loose() || order->least != order->most ||
                          order->huge || arena.starved ||
                          (spot.size <= HUGE_PAGE && credit_suffices());
    const size_t extra = is_exact ? 0 : smaller(arena.size / LOOSE_GROWTH_SHARE, LOOSE_GROWTH_MOST);
    return spot.lead + spot.size + align_down(extra, HEAP_GROWTH);
}

static size_t arena_size_after(const struct order *order, struct spot spot)
{
    const size_t lack = spot.grows ? excess(growth_for(order, spot, true), hole_bytes_at(spot)) : 0;
    return arena.size + align_up(lack, HEAP_GROWTH);
}

/* Brings in, without the lock, the pages on which taking the spot would fault. The spot may be gone
 * by then. False if there was nothing to do. */
static bool prepare(const struct order *order, struct spot spot)
{
    const struct span block = span_at(spot);
    const struct span huge = span_outward((struct span){block.start, block.start + 1}, HUGE_PAGE);
    const bool is_huge = order->huge && fresh_within(spot, huge) >= HUGE_PAGE;
    const size_t size = arena_size_after(order, spot);
    if ((!is_huge && !arena_is_shared()) || (size > arena.size && !host_provide(size)))
        return false;

    struct prefault prefault = {.huge = is_huge ? huge : (struct span){0}};
    const char *const ends[] = {block.start, block.end + HOLE_HEAD_BYTES - 1};
    const char *const hole_end =
        spot.grows ? arena.base + size : (char *)spot.hole + hole_size(spot.hole);
    for (size_t i = 0; i < 2 && !is_huge; i++) {
        const struct span page =
            covering_pages((struct span){(char *)ends[i], (char *)ends[i] + 1});
        if (span_size(span_common(
                page, free_pages_of((struct span){(char *)spot.hole, (char *)hole_end}))) > 0)
            prefault_add(&prefault, ends[i], fresh_within(spot, page) > 0);
    }
    if (size > arena.size && !is_huge)
        prefault_add(&prefault, arena.base + size, true);
    /* What is left of the hole starts a new entry of the index. */
    if (block.end + BLOCK_MIN <= hole_end && arena_is_shared()) {
        struct index_part parts[INDEX_PARTS];
        const size_t cell = align_down(heap_offset(&arena, block.end), INDEX_CELL_BYTES);
        for (size_t i = index_parts(&arena.index, cell, cell, parts); i-- > 0;)
            prefault_add(&prefault, parts[i].start, false);
    }
    return prefault_run(&prefault);
}

struct spot place_ahead(const struct order *order, struct spot spot)
{
    return spot.hole != NULL && (spot.fresh > 0 || spot.grows) &&
                   ahead_prepare(span_at(spot), (char *)spot.hole + hole_bytes_at(spot),
                                 order->alignment)
               ? place_find(order)
               : spot;
}

struct block *place_take(const struct order *order, struct spot spot)
{
    const char *prepared = NULL;
    for (size_t tries = 0;
         tries < PREPARE_TRIES && spot.hole != NULL && (order->huge || arena_is_shared()) &&
         span_at(spot).end != prepared && prepare(order, spot);
         tries++) {
        prepared = span_at(spot).end;
        spot = place_find(order);
    }
    const size_t level = ledger.level;
    if (spot.hole == NULL)
        return NULL;
    if (spot.grows && !extent_grow(&arena, spot.hole, growth_for(order, spot, true)) &&
        !extent_grow(&arena, spot.hole, growth_for(order, spot, false)))
        return NULL;
    struct block *const block = heap_take(&arena, spot.hole, spot.lead, spot.size);
    if (block == NULL)
        return NULL;
    const struct span taken = block_span(block);
    const size_t fresh = ledger_is_concerned(block) ? ledger_took(taken, spot.lead > 0) : 0;
    page_return_after_take(spot.size, excess(ledger.level, level));
    ahead_note(taken, fresh, order->filling);
    return block;
}

void place_note(struct span taken, bool after_hole)
{
    const size_t fresh = ledger_took(taken, after_hole);
    page_return_after_take(span_size(taken), fresh);
    ahead_note(taken, fresh, FILLING_NOW);
}
