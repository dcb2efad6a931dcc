#include "cache/probe.h"

#include "core/hole.h"
#include "os/memory.h"

#define UNGUARDED __attribute__((no_sanitize("thread")))

UNGUARDED bool probe_frees_page(const struct block *block)
{
    const uintptr_t end = align_up((uintptr_t)block + 1, SMALLEST_PAGE);
    while ((uintptr_t)block < end) {
        const uint64_t tag = *(const volatile uint64_t *)&block->tag;
        if (!(tag_is_cached(tag) || tag_state(tag) == TAG_HOLE) || tag_size(tag) == 0)
            return false;
        block = block_at(block, tag_size(tag));
    }
    return true;
}

UNGUARDED bool probe_is_first_on_page(const struct block *block)
{
    const size_t offset = (uintptr_t)block % SMALLEST_PAGE;
    return offset == TAG_BYTES || ((*(const volatile uint64_t *)&block->tag & TAG_AFTER_HOLE) &&
                                   *(const volatile uint64_t *)footer_before(block) >= offset);
}
