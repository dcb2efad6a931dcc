/* Decides, for each call, between the thread's cache and the arena. */
#include "cache/calls.h"

#include "arena/misuse.h"
#include "arena/uncached.h"
#include "cache/threads.h"
#include "options/options.h"

#include <string.h>

ALWAYS_INLINE struct cache *cache_for(size_t size)
{
    if (!options.cache || size > CACHED_MAX)
        return NULL;
    return LIKELY(thread_cache != NULL) ? thread_cache : threads_adopt_cache();
}

static void *allocate(size_t request, size_t alignment, bool zeroed)
{
    const size_t size = block_size_for(request);
    struct cache *const cache = alignment == BLOCK_UNIT ? cache_for(size) : NULL;
    if (cache == NULL)
        return uncached_allocate(size, alignment, zeroed ? request : 0);
    if (!zeroed)
        return cache_allocate(cache, size);
    void *const payload = cache_allocate(cache, size);
    return payload != NULL ? memset(payload, 0, request) : NULL;
}

ALWAYS_INLINE void release_block(struct block *block, const char *call)
{
    struct cache *const cache = cache_for(block_size(block));
    if (cache != NULL)
        cache_free(cache, block, call);
    else
        uncached_free(block, call);
}

static void release(void *pointer, const char *call)
{
    release_block(checked_block(pointer, call), call);
}

/* Whether the tag after the block, read without the lock, shows room to grow into. */
static bool may_grow_in_place(const struct block *block, size_t present, size_t size)
{
    const uint64_t next = block_tag(block_at(block, present));
    return tag_state(next) == TAG_HOLE && present + tag_size(next) >= size;
}

static void *resize(void *pointer, size_t request)
{
    struct block *const block = checked_block(pointer, "realloc");
    const size_t size = block_size_for(request);
    const size_t present = block_size(block);
    if (tag_serves(block_tag(block), size))
        return pointer;

    struct cache *const cache = cache_for(size);
    const bool warm = cache != NULL && cache_count_request(size);
    /* A cached block keeps its class unless it would be more than half empty. */
    if (warm && size < present && size >= present / 2)
        return pointer;

    void *moved = NULL;
    if (warm && size > present && !may_grow_in_place(block, present, size)) {
        moved = cache_allocate(cache, size);
        if (moved != NULL)
            memcpy(moved, pointer, present - TAG_BYTES);
    } else {
        const struct block *const result = uncached_resize(block, size);
        if (result == block)
            return pointer;
        moved = result != NULL ? block_payload(result) : NULL;
    }
    if (moved != NULL)
        release_block(block, "realloc");
    return moved;
}

static size_t usable_size(void *pointer)
{
    return block_size(checked_block(pointer, "malloc_usable_size")) - TAG_BYTES;
}

const struct calls process_calls = {allocate, resize, release, usable_size};
