#include "cache/held.h"

#include "cache/probe.h"
#include "cache/spill.h"
#include "cache/stranded.h"
#include "cache/threads.h"

/* Fewer held pages than this are not worth emptying the caches for. */
#define HELD_PAGES_MOST (4 * MIB)
/* The smallest of the large blocks can hold so many times their size. */
#define HOLDING_FACTOR (SMALLEST_PAGE / SMALL_MAX)
/* The census reads so many blocks of a list, and as many more for each page that it finds. */
#define PATIENCE 16

/* The stacks fill with no probe, so all their blocks count. */
static size_t pages_freed(const struct cache *cache)
{
    return cache->marker.freed_pages + HOLDING_FACTOR * cache_large_bytes(cache);
}

void held_note_fetch(struct cache *cache, size_t bytes)
{
    cache->missed += bytes;
    cache->held.made_up = smaller(cache->held.made_up + HOLDING_FACTOR * bytes, pages_freed(cache));
}

/* The probes say what share of the stranded memory lies on pages that are free but for cached
 * blocks. */
static bool probes_find_too_much(struct cache *cache)
{
    const uint16_t probes = cache->marker.probes;
    cache->held.made_up = smaller(cache->held.made_up, pages_freed(cache));
    return probes != 0 && pages_freed(cache) >= cache->held.made_up + HELD_PAGES_MOST &&
           stranded_would_be_too_much(stranded_bytes() / 16 * (size_t)__builtin_popcount(probes));
}

static size_t held_by_list(const struct cached *cached)
{
    size_t count = 0;
    for (size_t read = 0; cached != NULL && read < PATIENCE * (count + 1); read++) {
        cached_checked_size(cached, "free");
        count += probe_is_first_on_page(block_of(cached)) && probe_frees_page(block_of(cached));
        cached = cached->next;
    }
    return count * SMALLEST_PAGE;
}

static size_t held_by_cache(const struct cache *cache)
{
    size_t bytes = 0;
    for (enum family family = 0; family < FAMILIES; family++) {
        for (size_t units = FIRST_CLASS; units < SMALL_CLASSES; units++)
            bytes += held_by_list(cache->bins[family][units].head) +
                     held_by_list(cache->spares[family][units].head);
        for (size_t large = 0; large <= large_class(SMALLEST_PAGE); large++)
            bytes += held_by_list(cache->stacks[family][large]) +
                     held_by_list(cache->spare_stacks[family][large]);
    }
    return bytes;
}

/* Whether the value has risen by enough since its lowest. */
static bool has_risen(size_t *lowest, size_t value)
{
    *lowest = smaller(*lowest, value);
    return value >= *lowest + HELD_PAGES_MOST;
}

/* No probe sees the blocks that stay in the cache, nor those that went to the depot while little
 * was free. So they are looked at each time there are more of them, or more idle pages. */
static bool census_finds_too_much(struct cache *cache)
{
    struct held *const held = &cache->held;
    const size_t free_bytes = READ_SHARED(pages.idle_bytes) + cache->grant;
    const bool is_more_free = has_risen(&held->least_free, free_bytes);
    if (!(has_risen(&held->least_at_most, held->at_most) || is_more_free) || cache->is_shedding ||
        !stranded_is_too_much())
        return false;
    held->least_free = free_bytes;
    held->least_at_most = held->at_most;
    const size_t before = cache->marker.freed_pages;
    if (is_more_free)
        spill_depot(&cache->marker, false);
    const size_t bytes = cache->marker.freed_pages - before + held_by_cache(cache);
    return bytes >= HELD_PAGES_MOST &&
           stranded_would_be_too_much(bytes + page_return_cached_bytes());
}

void held_review(struct cache *cache)
{
    /* The last thread to finish such a free can reach what is pending at once, and another's cache
     * only by two surveys. */
    if (cache->overflows_in_a_row >= SHEDDING_AFTER && !cache->is_shedding &&
        stranded_is_too_much()) {
        spill_cache(cache, SPILL_GRANT | SPILL_UNSWEPT);
        cache->is_shedding = true;
    }
    if (probes_find_too_much(cache) || census_finds_too_much(cache)) {
        /* The bins' own blocks would count as probes, though they were freed long ago. */
        const uint16_t probes = cache->marker.probes;
        threads_survey();
        spill_cache(cache, SPILL_GRANT | SPILL_SHARED);
        cache->marker.probes = probes;
        cache->marker.freed_pages = 0;
        cache->held = (struct held){.least_free = SIZE_MAX};
    }
}

static size_t small_blocks(const struct cache *cache)
{
    size_t count = 0;
    for (enum family family = 0; family < FAMILIES; family++) {
        for (uint32_t units = FIRST_CLASS; units < SMALL_CLASSES; units++) {
            const struct bin *const bin = &cache->bins[family][units];
            if (bin->capacity > 0)
                count += bin->capacity - bin->room +
                         (uint32_t)(cache->spares[family][units].bytes / BLOCK_UNIT) / units;
        }
    }
    return count;
}

void held_tick(struct cache *cache)
{
    if (!cache->is_shedding && stranded_is_too_much())
        cache->held.at_most =
            small_blocks(cache) * SMALLEST_PAGE + HOLDING_FACTOR * cache_large_bytes(cache);
    held_review(cache);
}
