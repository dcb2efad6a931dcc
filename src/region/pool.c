/* Pools of equal blocks.
 *
 *   buffer   | block 0 | block 1 | ... | used bits |
 *
 * Blocks from `fresh` up have never been used, so that neither they nor their bits need setting
 * up. The other free blocks form a stack: each starts with the number of the next. */
#include "region/bits.h"
#include "region/public.h"

#include <string.h>

#define NO_BLOCK SIZE_MAX
#define LINK_BYTES sizeof(size_t)
#define ALIGNMENT_SLACK ((size_t)FITALLOC_ALIGNMENT - 1)
/* More than any address space, and small enough that no sum below overflows. */
#define POOL_MAX (SIZE_MAX / 16)

/* A zeroed one has no blocks. */
struct __attribute__((may_alias)) pool {
    char *blocks;
    uint8_t *used;
    size_t stride;
    size_t capacity;
    size_t available;
    size_t fresh;
    size_t top;
};

_Static_assert(sizeof(struct pool) <= sizeof(fitalloc_pool), "the handle's size is in the ABI");

static struct pool *pool_of(const fitalloc_pool *handle)
{
    return (struct pool *)handle;
}

static bool is_used(const struct pool *pool, size_t number)
{
    return number < pool->fresh && bits_get(pool->used, number);
}

size_t fitalloc_pool_bytes(size_t count, size_t block_size)
{
    if (count == 0 || block_size == 0 || block_size > POOL_MAX ||
        count > POOL_MAX / align_up(block_size, LINK_BYTES))
        return 0;
    return FITALLOC_POOL_BYTES(count, block_size);
}

fitalloc_status fitalloc_pool_create(fitalloc_pool *handle, void *buffer, size_t size,
                                     size_t block_size)
{
    memset(handle, 0, sizeof *handle);
    if (block_size == 0 || size > POOL_MAX ||
        !public_buffer_is_valid(buffer, size, handle, sizeof *handle))
        return FITALLOC_INVALID;
    if (block_size > size || size < FITALLOC_POOL_BYTES(1, block_size))
        return FITALLOC_NO_ROOM;

    const size_t stride = align_up(block_size, LINK_BYTES);
    const size_t capacity = (size - ALIGNMENT_SLACK) * CHAR_BIT / (stride * CHAR_BIT + 1);
    char *const blocks = (char *)align_up((uintptr_t)buffer, FITALLOC_ALIGNMENT);
    *pool_of(handle) = (struct pool){
        .blocks = blocks,
        .used = (uint8_t *)blocks + capacity * stride,
        .stride = stride,
        .capacity = capacity,
        .available = capacity,
        .top = NO_BLOCK,
    };
    return FITALLOC_OK;
}

/* The number of a free block, now off the stack, or NO_BLOCK if a link has been overwritten. */
static size_t take_free_block(struct pool *pool)
{
    const size_t stacked = pool->available - (pool->capacity - pool->fresh);
    if (stacked == 0) {
        if (pool->fresh % CHAR_BIT == 0)
            pool->used[pool->fresh / CHAR_BIT] = 0;
        return pool->fresh++;
    }
    const size_t number = pool->top;
    if (number >= pool->fresh || is_used(pool, number))
        return NO_BLOCK;
    memcpy(&pool->top, pool->blocks + number * pool->stride, LINK_BYTES);
    return number;
}

void *fitalloc_pool_allocate(fitalloc_pool *handle)
{
    struct pool *const pool = pool_of(handle);
    const size_t number = pool->available > 0 ? take_free_block(pool) : NO_BLOCK;
    if (number == NO_BLOCK)
        return NULL;
    bits_put(pool->used, number, true);
    pool->available--;
    return pool->blocks + number * pool->stride;
}

fitalloc_status fitalloc_pool_free(fitalloc_pool *handle, void *pointer)
{
    struct pool *const pool = pool_of(handle);
    if (pointer == NULL)
        return FITALLOC_OK;
    const size_t offset = (uintptr_t)pointer - (uintptr_t)pool->blocks;
    if (offset >= pool->capacity * pool->stride || offset % pool->stride != 0)
        return FITALLOC_FOREIGN;
    const size_t number = offset / pool->stride;
    if (!is_used(pool, number))
        return FITALLOC_DOUBLE_FREE;
    bits_put(pool->used, number, false);
    memcpy(pointer, &pool->top, LINK_BYTES);
    pool->top = number;
    pool->available++;
    return FITALLOC_OK;
}

size_t fitalloc_pool_capacity(const fitalloc_pool *handle)
{
    return pool_of(handle)->capacity;
}

size_t fitalloc_pool_available(const fitalloc_pool *handle)
{
    return pool_of(handle)->available;
}

bool fitalloc_pool_walk(const fitalloc_pool *handle, fitalloc_block *step)
{
    const struct pool *const pool = pool_of(handle);
    const size_t number = step->reserved[0];
    if (number >= pool->capacity)
        return false;
    *step = (fitalloc_block){
        .pointer = pool->blocks + number * pool->stride,
        .size = pool->stride,
        .used = is_used(pool, number),
        .reserved = {number + 1},
    };
    return true;
}
