#include "cache/batch.h"

#include "arena/misuse.h"

uintptr_t seal_key;

void cached_stop(const struct cached *cached, const char *call)
{
    const struct block *const block = block_of(cached);
    const uint64_t tag = block_tag(block);
    const bool is_sound = tag_state(tag) == TAG_CACHED && tag_is_sound(arena.secret, block, tag);
    misuse_stop(call, NULL,
                (struct fault){is_sound ? FAULT_LINKS : FAULT_TAG, heap_offset(&arena, block),
                               is_sound ? tag_size(tag) : 0});
}
