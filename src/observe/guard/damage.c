#include "observe/guard/damage.h"

#include "core/walk.h"
#include "observe/site_report.h"
#include "observe/sites.h"
#include "process/options.h"

bool damage_in_used(const struct guarded *guarded, struct damage *damage)
{
    const size_t offset = canary_first_change(guarded);
    if (LIKELY(offset == guarded->watched))
        return false;
    struct block_origin origin = {NO_SITE, 0};
    sites_origin(block_payload(guarded->block), &origin);
    *damage = (struct damage){.kind = DAMAGE_OVERRUN,
                              .block = guarded->block,
                              .requested = guarded->requested,
                              .offset = offset,
                              .allocated_at = origin.site};
    return true;
}

bool damage_in_freed(const struct freed *freed, struct damage *damage)
{
    const size_t length = poisoned_length(freed);
    const size_t offset = pattern_span(block_payload(freed->block), length, PATTERN_POISON);
    if (LIKELY(offset == length))
        return false;
    *damage = (struct damage){.kind = DAMAGE_AFTER_FREE,
                              .block = freed->block,
                              .requested = freed->requested,
                              .offset = offset,
                              .allocated_at = freed->allocated_at,
                              .freed_at = freed->freed_at};
    return true;
}

static bool is_overrun(struct block *block, struct damage *damage)
{
    struct guarded guarded;
    if (!canary_find(block, &guarded) || !damage_in_used(&guarded, damage))
        return false;
    /* A thread that is freeing the block disarms it, and then poisons the canary. */
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    return canary_find(block, &guarded) && damage_in_used(&guarded, damage);
}

bool damage_anywhere(const struct quarantine *quarantine, struct damage *damage)
{
    for (struct walk at = {0}; heap_walk(&arena, &at);) {
        if (at.state == BLOCK_USED && is_overrun(block_at(arena.base, at.offset), damage))
            return true;
    }
    for (size_t i = 0; i < quarantine->count; i++) {
        if (damage_in_freed(quarantine_at(quarantine, i), damage))
            return true;
    }
    return false;
}

void damage_describe(const struct damage *damage, struct text *text)
{
    text_format(text, "%s a %zu-byte block at %p, at offset %zu",
                damage->kind == DAMAGE_OVERRUN ? "overrun of" : "write after free to",
                damage->requested, block_payload(damage->block), damage->offset);
}

static void report_site(struct symbols *symbols, const char *event, uint32_t site,
                        damage_printer *say)
{
    if (site == NO_SITE)
        return;
    say("%s at:", event);
    site_report(symbols, site, say);
}

void damage_report_sites(uint32_t allocated_at, uint32_t freed_at, damage_printer *say)
{
    if (options.sites == 0) {
        say("to see where the block was allocated, add --sites or FITALLOC_SITES=%d",
            SITES_DEFAULT_DEPTH);
        return;
    }
    struct symbols *const symbols = symbols_open();
    site_want(symbols, allocated_at);
    site_want(symbols, freed_at);
    report_site(symbols, "allocated", allocated_at, say);
    report_site(symbols, "freed", freed_at, say);
    symbols_close(symbols);
}
