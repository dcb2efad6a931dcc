#include "observe/guard/damage.h"

#include "arena/misuse.h"
#include "core/walk.h"
#include "observe/sites/sites.h"
#include "options/options.h"
#include "os/report.h"

#include <stdio.h>
#include <stdlib.h>

#define OVERRUN "overrun of"
#define AFTER_FREE "write after free to"

struct damage {
    const char *what; /* NULL for none */
    struct freed block;
    size_t offset; /* of the first changed byte, in the payload */
    bool found_by_own_free;
};

static struct damage damage_in_used(const struct guarded *guarded)
{
    if (canary_is_whole(guarded))
        return (struct damage){0};
    const char *const payload = block_payload(guarded->block);
    const strip fill = pattern_canary(heap_offset(&arena, guarded->block));
    size_t canary = guarded->requested;
    if (pattern_is_whole(payload + canary, CANARY_BYTES, fill))
        canary = guarded->capacity - CANARY_BYTES;
    struct block_origin origin = {NO_SITE, 0};
    sites_origin(payload, &origin);
    return (struct damage){
        OVERRUN,
        {.block = guarded->block, .requested = guarded->requested, .allocated_at = origin.site},
        canary + pattern_span(payload + canary, CANARY_BYTES, fill),
        false};
}

static struct damage damage_in_freed(const struct freed *freed)
{
    const void *const payload = block_payload(freed->block);
    const size_t length = poisoned_length(freed->requested);
    if (pattern_is_whole(payload, length, pattern_poison))
        return (struct damage){0};
    return (struct damage){AFTER_FREE, *freed, pattern_span(payload, length, pattern_poison),
                           false};
}

static struct damage damage_in_anyones(struct block *block)
{
    struct guarded guarded;
    if (!canary_find(block, &guarded) || canary_is_whole(&guarded))
        return (struct damage){0};
    /* A thread that is freeing the block disarms it, and then poisons the canary. */
    const struct damage damage = damage_in_used(&guarded);
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    return canary_find(block, &guarded) ? damage : (struct damage){0};
}

/* With both locks held, no block can be freed and used again meanwhile. False in a signal handler
 * that has interrupted the holder of either, or if that is stuck. */
static bool hold_heap(void)
{
    if (!arena_enter())
        return false;
    arena_leave();
    return !lock_is_mine(&quarantine.lock) && lock_acquire_or_give_up(&quarantine.lock) &&
           arena_enter();
}

static void let_go_of_heap(void)
{
    arena_leave();
    quarantine_leave();
}

static struct damage first_damage(void)
{
    struct damage damage = {0};
    for (struct walk at = {0}; damage.what == NULL && heap_walk(&arena, &at);) {
        if (at.state == BLOCK_USED)
            damage = damage_in_anyones(block_at(arena.base, at.offset));
    }
    for (size_t i = 0; damage.what == NULL && i < quarantine.count; i++)
        damage = damage_in_freed(quarantine_at(i));
    return damage;
}

void damage_abort(const struct blame *blame, printer *say)
{
    if (options.sites == 0)
        say("to see where the block was allocated, add --sites or FITALLOC_SITES=on");
    else
        blame_report(blame, say);
    abort();
}

static _Noreturn void stop_with_sites(const struct freed *block, uint32_t noticed_at, printer *say)
{
    damage_abort(&(struct blame){.noticed_at = noticed_at,
                                 .allocated_at = block->allocated_at,
                                 .freed_at = block->freed_at},
                 say);
}

static void report_damage(const char *when, const struct damage *damage, printer *say)
{
    say("%s: %s a %zu-byte block at %p, at offset %zu", when, damage->what, damage->block.requested,
        block_payload(damage->block.block), damage->offset);
}

static void stop_if_damaged(const char *when, struct damage damage)
{
    if (damage.what == NULL)
        return;
    report_damage(when, &damage, report_fatal);
    stop_with_sites(&damage.block, damage.found_by_own_free ? NO_SITE : sites_capture(),
                    report_fatal);
}

void damage_stop_if_any(const char *call)
{
    if (!hold_heap())
        return;
    const struct damage damage = first_damage();
    let_go_of_heap();
    stop_if_damaged(call, damage);
}

static void stop_if_quarantined(const char *call, const void *pointer)
{
    if (!quarantine_enter())
        return;
    struct freed freed = {0};
    for (size_t i = 0; i < quarantine.count; i++) {
        if (quarantine_at(i)->block == block_of(pointer))
            freed = *quarantine_at(i);
    }
    quarantine_leave();
    if (freed.block == NULL)
        return;
    report_fatal("%s(%p): %s of a %zu-byte block", call, pointer,
                 strstr(call, "free") != NULL ? "double free" : "use after free", freed.requested);
    stop_with_sites(&freed, sites_capture(), report_fatal);
}

void damage_stop_at_pointer(const char *call, const void *pointer)
{
    struct block *const block = heap_used_block(&arena, pointer);
    if (block == NULL) {
        /* The guard may know more than the tags: who freed the block, or overran into its tag. */
        stop_if_quarantined(call, pointer);
        damage_stop_if_any(call);
        misuse_bad_pointer(call, pointer);
    }
    struct damage damage = damage_in_anyones(block);
    damage.found_by_own_free = strcmp(call, "malloc_usable_size") != 0;
    if (damage.found_by_own_free)
        damage.block.freed_at = sites_capture();
    stop_if_damaged(call, damage);
    /* Another thread is freeing it. */
    misuse_stop(call, pointer,
                (struct fault){FAULT_FREED, heap_offset(&arena, block), block_size(block)});
}

void damage_stop_at_freed(const struct freed *freed)
{
    static const char when[] = "found later";
    /* A neighbour's overrun spoils the tag on its way to the poison. */
    if (!freed_tag_is_whole(freed))
        damage_stop_if_any(when);
    stop_if_damaged(when, damage_in_freed(freed));
    misuse_stop("free", block_payload(freed->block),
                (struct fault){FAULT_TAG, heap_offset(&arena, freed->block), freed->size});
}

void damage_check_at_exit(bool flush)
{
    if (arena.base == NULL || !hold_heap())
        return;
    const struct damage damage = first_damage();
    const struct fault fault = heap_check(&arena);
    let_go_of_heap();
    if (damage.what == NULL && fault.kind == FAULT_NONE)
        return;
    if (flush)
        fcloseall();
    if (damage.what != NULL) {
        report_damage("at exit", &damage, report_process);
        stop_with_sites(&damage.block, NO_SITE, report);
    }
    report_process("at exit: %s, in the block at %p", fault_text(fault.kind),
                   block_payload(block_at(arena.base, fault.offset)));
    const struct blame blame = blame_of_fault(fault);
    damage_abort(&blame, report);
}
