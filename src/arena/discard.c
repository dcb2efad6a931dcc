#include "arena/discard.h"

#include "arena/arena_lock.h"
#include "arena/host.h"
#include "arena/ledger.h"
#include "arena/prefault.h"
#include "core/holes.h"
#include "pages/contents.h"

#define PIECES 32
/* A smaller hole is withdrawn whole, which writes no new tag. */
#define WHOLE_BOUND (2 * MIB)
#define WAIT_NAPS 1000

/* While the lock is free, the part of a hole whose pages are being dropped is a cached block. */
struct piece {
    struct span pages;
    struct span quiet; /* around them, where no block lies and no hole starts */
    struct index_pages index;
    struct block *withdrawn;
};

void (*discard_when_quiet)(struct span quiet);

/* One thread at a time has these. */
static struct piece pieces[PIECES];
static size_t piece_count;
static __thread bool is_mine;

/* How much of the hole the piece leaves alone: up to the last idle page below it, which is likely
 * to be resident and so can take a tag. */
static size_t lead_before(const struct hole *hole, struct span dropped)
{
    const char *const below = pages_last_idle(dropped.start);
    return below != NULL && below >= (const char *)hole + HOLE_HEAD_BYTES
               ? (size_t)(below + HOLE_HEAD_BYTES - (const char *)hole)
               : 0;
}

/* Makes a cached block of the hole from `lead` on, and leaves the rover where it was. */
static void withdraw(struct piece *piece, struct hole *hole, size_t lead)
{
    char *const start = (char *)hole + lead;
    pages_clear_idle(covering_pages((struct span){start, start + TAG_BYTES}));
    struct hole *const rover = arena.rover;
    piece->withdrawn = heap_take(&arena, hole, lead, hole_size(hole) - lead);
    if (piece->withdrawn == NULL)
        return;
    block_set_state(piece->withdrawn, TAG_CACHED);
    if (rover != hole || lead > 0)
        arena.rover = rover;
    prefault_forget(piece->pages);
    for (size_t i = 0; i < piece->index.count; i++)
        prefault_forget((struct span){piece->index.parts[i].start, piece->index.parts[i].end});
}

/* The highest `bytes` of a hole's free pages that end with the idle page `last`. A long piece has
 * the bounds of huge pages, so that those can come back whole. */
static struct span window(struct span free_pages, char *last, size_t bytes)
{
    char *const end = last + page_bytes();
    const size_t length = smaller(align_up(bytes, page_bytes()), (size_t)(end - pages.start));
    const struct span wanted = {end - length, end};
    return span_common(bytes >= HUGE_PAGE ? span_outward(wanted, HUGE_PAGE) : wanted, free_pages);
}

/* Returns the idle bytes that the piece takes, or 0 if there is none. */
static size_t add_piece(size_t bytes, size_t below)
{
    char *const last = pages_last_idle(arena.base + smaller(below, BLOCK_MAX));
    if (last == NULL)
        return 0;
    struct piece *const piece = &pieces[piece_count];
    if (last > arena.base + arena.size) {
        const size_t before = pages.idle_bytes;
        host_settle();
        return before - pages.idle_bytes;
    }
    struct hole *const hole = holes_before(&arena, last + TAG_BYTES);
    /* The tag is checked, since a wrong size would drop live data. */
    if (hole != NULL && !holes_verify(&arena, hole))
        return 0;
    const struct span bounds = hole != NULL ? block_span(&hole->block) : (struct span){last, last};
    const bool is_whole = arena_is_shared() && span_size(bounds) < WHOLE_BOUND;
    *piece = (struct piece){.pages = is_whole ? free_pages_of(bounds)
                                              : window(free_pages_of(bounds), last, bytes)};
    /* An idle page lies in a hole or past the end, unless a tag has been forged. */
    if (piece->pages.start > last || piece->pages.end <= last) {
        heap_fail(&arena, FAULT_INDEX, last + TAG_BYTES, 0);
        return 0;
    }

    const size_t taken = pages_clear_idle(piece->pages);
    ledger_lower(taken);
    /* The tables' pages each cover much of the arena, so they are looked for further out. */
    const size_t lead = lead_before(hole, piece->pages);
    piece->quiet =
        span_common((struct span){piece->pages.start - HUGE_PAGE, piece->pages.end + HUGE_PAGE},
                    (struct span){bounds.start + lead + BLOCK_MIN, bounds.end});
    if (span_size(piece->quiet) >= HUGE_PAGE / 2)
        piece->index = host_index_pages(piece->quiet);
    if (arena_is_shared())
        withdraw(piece, hole, lead);
    piece_count += arena.fault.kind == FAULT_NONE;
    return taken;
}

static void drop(const struct piece *piece)
{
    contents_drop(piece->pages);
    host_drop_index_pages(&piece->index);
    if (piece->index.count > 0 && discard_when_quiet != NULL)
        discard_when_quiet(piece->quiet);
}

static void finish(void)
{
    for (size_t i = 0; i < piece_count; i++) {
        struct block *const block = pieces[i].withdrawn;
        if (block != NULL && ledger_free(block_span(block), free_pages_of(block_span(block))))
            host_settle();
        /* A leak scan would take its addresses for pointers. */
        pieces[i] = (struct piece){0};
    }
    piece_count = 0;
    WRITE_SHARED(host_tables_in_use, false);
}

size_t discard_some(size_t bytes, size_t below)
{
    if (piece_count > 0)
        return 0;
    size_t done = 0;
    for (size_t more = 1; more > 0 && done < bytes && piece_count < PIECES; done += more)
        more = arena.fault.kind == FAULT_NONE ? add_piece(bytes - done, below) : 0;
    ledger.least_idle = smaller(ledger.least_idle, pages.idle_bytes);

    const bool unlocks = piece_count > 0 && pieces[0].withdrawn != NULL;
    WRITE_SHARED(host_tables_in_use, unlocks);
    is_mine = true;
    if (unlocks)
        arena_unlock();
    for (size_t i = 0; i < piece_count; i++)
        drop(&pieces[i]);
    if (unlocks)
        arena_lock();
    finish();
    is_mine = false;
    return done;
}

void discard_huge_page(struct span huge)
{
    /* Another thread may be filling that one just now. */
    static size_t last;
    if (pages_dirty_bytes(huge) == 0 || heap_offset(&arena, huge.start) == last)
        return;
    last = heap_offset(&arena, huge.start);
    ledger_lower(pages_clear_idle(huge));
    ledger.least_idle = smaller(ledger.least_idle, pages.idle_bytes);
    memory_discard(huge.start, HUGE_PAGE);
}

bool discard_is_busy(void)
{
    return READ_SHARED(host_tables_in_use);
}

size_t discard_withdrawn_bytes(void)
{
    size_t bytes = 0;
    for (size_t i = 0; i < piece_count; i++)
        bytes += pieces[i].withdrawn != NULL ? block_size(pieces[i].withdrawn) : 0;
    return bytes;
}

void discard_wait(void)
{
    for (unsigned nap = 0; piece_count > 0 && !is_mine && nap < WAIT_NAPS; nap++) {
        arena_unlock();
        lock_nap();
        arena_lock();
    }
}

void discard_after_fork(void)
{
    if (!is_mine && !arena_is_interrupted())
        finish();
}
