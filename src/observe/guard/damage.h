/* Finding and reporting what a program has written where it must not. */
#ifndef FITALLOC_OBSERVE_GUARD_DAMAGE_H
#define FITALLOC_OBSERVE_GUARD_DAMAGE_H

#include "observe/guard/canary.h"
#include "observe/guard/quarantine.h"
#include "os/text.h"

enum damage_kind {
    DAMAGE_OVERRUN,
    DAMAGE_AFTER_FREE,
};

struct damage {
    enum damage_kind kind;
    const struct block *block;
    size_t requested;
    size_t offset; /* of the first changed byte, in the payload */
    uint32_t allocated_at;
    uint32_t freed_at;
};

/* report(), report_fatal() or the like. */
typedef void damage_printer(const char *format, ...);

/* How much of a freed block's payload is poisoned: what was watched while it was in use. */
static inline size_t poisoned_length(const struct freed *freed)
{
    return freed->requested + canary_length(freed->size - TAG_BYTES - freed->requested);
}

/* These fill `damage` and return true if they find any. */
bool damage_in_used(const struct guarded *guarded, struct damage *damage);
bool damage_in_freed(const struct freed *freed, struct damage *damage);

/* Looks at every used block as far as the first bad tag, then at the quarantine. The caller holds
 * the locks of both, so no block can be freed and used again meanwhile. */
bool damage_anywhere(const struct quarantine *quarantine, struct damage *damage);

/* "overrun of the 10-byte block at 0x...: written at offset 10" */
void damage_describe(const struct damage *damage, struct text *text);

/* The two stacks, where they are known, or how to get them. */
void damage_report_sites(uint32_t allocated_at, uint32_t freed_at, damage_printer *say);

#endif
