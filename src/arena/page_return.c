#include "arena/page_return.h"

#include "arena/arena_lock.h"
#include "arena/bridge.h"
#include "arena/credit.h"
#include "arena/discard.h"
#include "arena/host.h"
#include "arena/slack.h"
#include "options/options.h"
#include "os/system.h"

/* There is no thread to return pages later, so this is what a sleeping program may be left with. It
 * leaves a margin under 64 MiB for pages that only a few cached blocks hold. */
#define CEILING (56 * MIB)
#define CEILING_SHARE 8
/* A program that has freed several times the ceiling gains little from what stays, and whatever it
 * allocates next may not need those pages. So the ceiling sinks as far as this, by half of what
 * has gone back past it, and rises again when fresh pages are taken. */
#define CEILING_SUNK (8 * MIB)
#define RECOVERY_FACTOR 8
/* Idle pages that may stay although the level rises, or although they are old. By the exact rules
 * the policy is never asked for a resident hole instead, so more are needed. */
#define ALLOWANCE_LEAST (128 * KIB)
#define ALLOWANCE_SHARE 64
#define HUGE_ALLOWANCE_SHARE 16
/* Pages are old when the program has done without so many for this long. */
#define AGE (2 * SECOND_NANOSECONDS)

size_t (*page_return_cached_bytes)(void);

static size_t threshold;
static size_t returned_lately;
static bool is_cyclic; /* it has lately come back for pages, so the ceiling does not sink */
static uint64_t age_began;
static size_t old_bytes;

size_t page_return_live_bytes(void)
{
    return excess(READ_SHARED(arena.size), READ_SHARED(arena.hole_bytes) + bridge_bytes() +
                                               READ_SHARED(ledger.vast_bytes) +
                                               page_return_cached_bytes());
}

size_t page_return_ceiling(void)
{
    const size_t sunk = excess(READ_SHARED(returned_lately), CEILING) / 2;
    const size_t live = page_return_live_bytes();
    return larger(excess(CEILING, sunk), CEILING_SUNK) +
           larger(live / CEILING_SHARE, slack_bytes(live));
}

bool page_return_has_slack(void)
{
    const size_t live = page_return_live_bytes();
    return slack_bytes(live) > live / CEILING_SHARE;
}

bool page_return_would_keep(size_t bytes)
{
    return READ_SHARED(pages.idle_bytes) + bytes <= READ_SHARED(threshold);
}

bool page_return_keeps_idle(void)
{
    return READ_SHARED(threshold) > 0 && page_return_would_keep(0);
}

static size_t allowance(void)
{
    const size_t live = page_return_live_bytes();
    const size_t share = live / (ledger_is_loose() ? ALLOWANCE_SHARE : CEILING_SHARE);
    return larger(threshold, ALLOWANCE_LEAST + larger(share, slack_bytes(live)));
}

/* To return a part of a huge page breaks it up, so those are left more. */
static size_t allowance_at_rise(void)
{
    const size_t live = credit_suffices() ? page_return_live_bytes() : 0;
    return larger(allowance(), live / HUGE_ALLOWANCE_SHARE);
}

static size_t over_ceiling(void)
{
    const size_t cached = page_return_cached_bytes();
    const size_t idle = READ_SHARED(pages.idle_bytes);
    if (idle + cached <= CEILING_SUNK)
        return 0;
    const size_t allowed = excess(page_return_ceiling(), cached);
    return excess(idle, larger(allowed, larger(READ_SHARED(threshold), CEILING_LEAST)));
}

bool page_return_has_room(void)
{
    const size_t most = ledger.level + HUGE_PAGE <= ledger.peak
                            ? excess(page_return_ceiling(), page_return_cached_bytes() + HUGE_PAGE)
                            : allowance_at_rise() + HUGE_PAGE;
    return pages.idle_bytes <= most;
}

void page_return_review(void)
{
    /* Going a little further makes for few system calls. Whoever is at it goes on until it is
     * enough, whatever other threads free meanwhile. */
    for (size_t over; (over = over_ceiling()) > 0;) {
        const size_t done =
            discard_some(smaller(over + HUGE_PAGE, pages.idle_bytes - threshold), SIZE_MAX);
        if (done == 0)
            return;
        /* Scattered pages are dear to return, and cheaper once their holes have merged. */
        if (done < HUGE_PAGE)
            continue;
        WRITE_SHARED(returned_lately, smaller(returned_lately + done,
                                              is_cyclic ? CEILING + HUGE_PAGE : 3 * CEILING));
    }
}

void page_return_mind_ceiling(void)
{
    if (READ_SHARED(pages.idle_bytes) > CEILING_LEAST && over_ceiling() > 0 && !discard_is_busy() &&
        arena_lock()) {
        page_return_review();
        arena_unlock_checked("free", NULL);
    }
}

static void discard(size_t wanted, size_t below)
{
    for (size_t done = 0, more = 1; done < wanted && more > 0; done += more)
        more = discard_some(wanted - done, below);
    /* Others may have passed the ceiling meanwhile, and left it to this thread. */
    if (wanted > 0)
        page_return_review();
}

/* Those that have been filled for the blocks to come, or an empty span past all others. */
static struct span pages_ahead(void)
{
    char *const end = pages.start + (pages.count << page_shift);
    if (ledger.ahead_to <= arena.size)
        return (struct span){end, end};
    return whole_pages((struct span){arena.base + ledger.ahead_from, arena.base + ledger.ahead_to});
}

/* The pages that the block could not use make up for those that it has taken. But the peak gives
 * way for pages that had been returned, so that churn settles. The level is about to rise by
 * `coming`, of the `fresh` bytes. */
static void mind_rise(size_t fresh, size_t coming)
{
    if (returned_lately > 0) {
        is_cyclic |= returned_lately > CEILING;
        WRITE_SHARED(returned_lately, excess(returned_lately, fresh * RECOVERY_FACTOR));
    }
    const size_t level = ledger.level + coming;
    const size_t refaulted = ledger.refaulted_bytes;
    ledger.refaulted_bytes = 0;
    if (refaulted > 0) {
        slack_learn(refaulted, page_return_live_bytes());
        WRITE_SHARED(ledger.peak, ledger.peak + smaller(refaulted, excess(level, ledger.peak)));
    }
    if (level <= ledger.peak)
        return;
    const size_t rise = smaller(level - ledger.peak, fresh);
    const struct span ahead = pages_ahead();
    const size_t idle = pages.idle_bytes - pages_idle_within(ahead);
    const size_t spare = idle > ALLOWANCE_LEAST ? excess(idle, allowance_at_rise()) : 0;
    const size_t wanted = smaller(spare, larger(rise, ALLOWANCE_LEAST));
    WRITE_SHARED(ledger.peak, larger(ledger.peak, level - smaller(wanted, rise)));
    discard(wanted, heap_offset(&arena, ahead.start));
}

void page_return_after_take(size_t bytes, size_t fresh)
{
    static size_t untold;
    untold += bytes < RENEWED_LEAST ? bytes : 0;
    if (untold >= MIB) {
        slack_note_taken(untold, page_return_live_bytes());
        untold = 0;
    }
    if (fresh > 0)
        mind_rise(fresh, 0);
}

void page_return_before_fill(struct span span)
{
    const size_t idle = pages_idle_within(span);
    ledger.refaulted_bytes += pages_dirty_bytes(span) - idle;
    mind_rise(span_size(span) - idle, span_size(span) - idle);
}

bool page_return_age(uint64_t now)
{
    if (now >= age_began + AGE) {
        slack_decay();
        old_bytes = age_began != 0 ? excess(ledger.least_idle, allowance()) : 0;
        age_began = now;
        is_cyclic = false;
        ledger.least_idle = pages.idle_bytes;
        WRITE_SHARED(ledger.peak, ledger.level);
    }
    old_bytes = smaller(old_bytes, excess(ledger.least_idle, allowance()));
    if (old_bytes > 0) {
        const size_t done = discard_some(old_bytes, SIZE_MAX);
        old_bytes = excess(old_bytes, done);
        page_return_review();
    }
    return old_bytes > 0;
}

bool page_return_all(void)
{
    discard_wait();
    const size_t wanted = pages.idle_bytes;
    discard(wanted, SIZE_MAX);
    host_settle();
    WRITE_SHARED(ledger.peak, ledger.level);
    return wanted > 0;
}

void page_return_set_threshold(size_t bytes)
{
    WRITE_SHARED(threshold, smaller(bytes, BLOCK_MAX));
}
