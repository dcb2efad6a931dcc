#include "arena/page_return.h"

#include "arena/arena.h"
#include "core/holes.h"
#include "os/memory.h"
#include "os/system.h"
#include "pages/mapping.h"

#define MIB ((size_t)1 << 20)

/* Idle memory is the touched pages' share of the holes. */
#define IDLE_FLOOR (2 * MIB)
/* At a new peak of RSS, idle memory may be this share of the used memory. */
#define PEAK_SHARE 8
/* Past this, and past the used memory, idle memory does not wait to grow old. */
#define IDLE_CEILING (96 * MIB)
/* A returned page costs a fault when it is used again. This rate holds that to a few percent. */
#define BUDGET_PER_SECOND (256 * MIB)
#define BUDGET_MOST (256 * MIB)
/* Smaller holes are not worth a system call. */
#define SMALLEST_HOLE ((size_t)32 << 10)

size_t freed_since_review;

static size_t floor_bytes = IDLE_FLOOR;
static size_t peak_bytes;
static size_t budget;
static uint64_t budget_time;
/* The least idle memory seen since age_time: that much has not been needed for so long. */
static size_t least_idle;
static uint64_t age_time;
static size_t cursor;

static size_t excess(size_t value, size_t allowed)
{
    return value > allowed ? value - allowed : 0;
}

static size_t used_bytes(void)
{
    return arena.size - arena.hole_bytes;
}

static size_t idle_bytes(void)
{
    return excess(pages.touched_bytes, used_bytes());
}

static struct span inside(const struct hole *hole)
{
    return (struct span){(char *)hole + HOLE_HEAD_BYTES,
                         (char *)hole + hole_size(hole) - HOLE_FOOTER_BYTES};
}

/* The next hole of `size` or more. Its tag is checked: a wrong size would discard live data. */
static const struct hole *next_hole(size_t *offset, size_t size)
{
    const struct hole *const hole = index_first_fit(&arena, *offset, size);
    if (hole == NULL || !holes_verify(&arena, hole))
        return NULL;
    *offset = heap_offset(&arena, hole) + BLOCK_UNIT;
    return hole;
}

/* Goes round the holes from where it last stopped, so that those returned are the ones that have
 * had the longest to be used again. */
static void sweep(size_t wanted)
{
    const size_t began = cursor;
    bool wrapped = false;
    for (size_t left = smaller(wanted, budget); left > 0 && !(wrapped && cursor > began);) {
        const struct hole *const hole = next_hole(&cursor, SMALLEST_HOLE);
        if (hole == NULL) {
            cursor = 0;
            if (wrapped)
                break;
            wrapped = true;
            continue;
        }
        /* Looking at a hole counts as a page, so that fruitless sweeps are bounded too. */
        budget = excess(budget, (size_t)1 << pages.shift);
        const size_t returned = pages_return(inside(hole), left);
        budget = excess(budget, returned);
        left = smaller(excess(left, returned), budget);
    }
}

static void review(size_t allowed)
{
    const size_t idle = idle_bytes();
    least_idle = smaller(least_idle, idle);
    if (idle <= floor_bytes)
        return;

    const uint64_t now = system_nanoseconds();
    const uint64_t elapsed = smaller(now - budget_time, SECOND_NANOSECONDS);
    budget = smaller(budget + elapsed * BUDGET_PER_SECOND / SECOND_NANOSECONDS, BUDGET_MOST);
    budget_time = now;

    size_t wanted = excess(idle, allowed);
    if (now - age_time >= SECOND_NANOSECONDS) {
        const size_t old = excess(least_idle, used_bytes() / PEAK_SHARE) / 2;
        wanted = wanted > old ? wanted : old;
        age_time = now;
        least_idle = idle;
    }
    sweep(smaller(wanted, idle - floor_bytes));
}

void page_return_after_touch(void)
{
    least_idle = smaller(least_idle, idle_bytes());
    if (pages.touched_bytes < peak_bytes + REVIEW_BYTES)
        return;
    const size_t to_stay_level = excess(idle_bytes(), pages.touched_bytes - peak_bytes);
    const size_t share = used_bytes() / PEAK_SHARE;
    review(to_stay_level > share ? to_stay_level : share);
    if (pages.touched_bytes > peak_bytes)
        peak_bytes = pages.touched_bytes;
}

void page_return_review(const struct hole *hole, size_t size)
{
    least_idle = smaller(least_idle, excess(idle_bytes(), freed_since_review));
    freed_since_review = 0;
    if (size >= HEAP_HUGE_BLOCK && size > floor_bytes)
        pages_return_all(inside(hole));
    else
        review(used_bytes() > IDLE_CEILING ? used_bytes() : IDLE_CEILING);
}

bool page_return_all(void)
{
    if (arena.base == NULL)
        return false;
    const size_t before = pages.touched_bytes;
    size_t offset = 0;
    for (const struct hole *hole; (hole = next_hole(&offset, memory_page_size())) != NULL;)
        pages_return_all(inside(hole));

    const size_t end = align_up(TAG_BYTES + arena.size + TAG_BYTES, memory_page_size());
    if (end < mapping_size())
        memory_discard(pages.start + end, mapping_size() - end);
    return pages.touched_bytes < before;
}

void page_return_set_floor(size_t bytes)
{
    floor_bytes = bytes > IDLE_FLOOR ? bytes : IDLE_FLOOR;
}
