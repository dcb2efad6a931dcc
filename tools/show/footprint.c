#include "show/footprint.h"

/* Where base pages have 4 KiB. More than this beside the arena is a mapping that has joined it. */
#define HUGE_PAGE_BYTES ((size_t)2 << 20)

/* Takes as much of `wanted` as is left. */
static size_t take(size_t *left, size_t wanted)
{
    const size_t taken = smaller(*left, wanted);
    *left -= taken;
    return taken;
}

static void share_arena(size_t *shares, const size_t *parts, const struct free_pages *pages)
{
    shares[SHARE_DATA] = parts[PART_DATA];
    shares[SHARE_TAGS] = parts[PART_TAGS] + parts[PART_ROUNDING];
    shares[SHARE_CACHED] = parts[PART_CACHED] + pages->by_cached;
    shares[SHARE_RETURNABLE] = pages->returnable;
    shares[SHARE_PINNED] = pages->pinned;
    shares[SHARE_RETURNED] = parts[PART_HOLES_RETURNED];
    shares[SHARE_UNREAD] = parts[PART_UNREAD];
}

/* Pages that were read and never written pass for resident, but they all map the kernel's one page
 * of zeros, and are no part of the RSS. The dump does not say which they are; data is likeliest. */
static void drop_zero_pages(struct footprint *footprint, size_t bytes)
{
    static const enum share order[] = {SHARE_DATA, SHARE_RETURNABLE, SHARE_UNREAD,
                                       SHARE_TAGS, SHARE_CACHED,     SHARE_PINNED};
    for (size_t i = 0; i < sizeof order / sizeof *order; i++)
        footprint->resident[order[i]] -= take(&bytes, footprint->resident[order[i]]);
}

static void share_outside(struct footprint *footprint, const struct dump *dump, size_t left,
                          size_t ahead)
{
    const uint64_t *const value = dump->facts.value;
    size_t *const shares = footprint->resident;
    /* The page of the end tag is always there, and is better counted as bookkeeping. */
    const size_t end_page = take(&ahead, dump->page_bytes);
    shares[SHARE_TABLES] = take(&left, end_page);
    shares[SHARE_AHEAD] = take(&left, smaller(ahead, HUGE_PAGE_BYTES));
    shares[SHARE_TABLES] += take(&left, value[FACT_RSS_TABLE_BYTES]);
    shares[SHARE_STACKS] = take(&left, value[FACT_RSS_STACK_BYTES]);
    shares[SHARE_FILES] = take(&left, value[FACT_RSS_FILE_BYTES]);
    shares[SHARE_SHARED] = take(&left, value[FACT_RSS_SHARED_BYTES]);
    shares[SHARE_MAPPINGS] = left;
}

static void share_rss(struct footprint *footprint, const struct dump *dump)
{
    const size_t rss = dump->facts.value[FACT_RSS_BYTES];
    footprint->whole = rss;
    footprint->has_outer_shares = dump->facts.has[FACT_RSS_ARENA_BYTES];
    const size_t mapped =
        footprint->has_outer_shares ? smaller(dump->facts.value[FACT_RSS_ARENA_BYTES], rss) : rss;
    const size_t inside = smaller(dump->resident_bytes, mapped);
    drop_zero_pages(footprint, dump->resident_bytes - inside);
    if (footprint->has_outer_shares)
        share_outside(footprint, dump, rss - inside, mapped - inside);
    else
        footprint->resident[SHARE_OUTSIDE] = rss - inside;
}

struct footprint footprint_of(const struct dump *dump, const struct overview *overview)
{
    const bool has_rss = dump->facts.has[FACT_RSS_BYTES];
    struct footprint footprint = {.has_residency =
                                      dump->page_bytes != 0 || (has_rss && dump->arena_bytes == 0)};
    share_arena(footprint.arena, overview->bytes, &overview->free_pages);
    if (!footprint.has_residency) {
        footprint.arena[SHARE_HOLES] = overview->bytes[PART_HOLES_RESIDENT];
        return footprint;
    }
    share_arena(footprint.resident, overview->resident, &overview->free_pages);
    footprint.whole = dump->resident_bytes;
    footprint.has_rss = has_rss;
    if (has_rss)
        share_rss(&footprint, dump);
    return footprint;
}
