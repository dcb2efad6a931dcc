#include "os/scratch.h"

#include "core/numbers.h"
#include "os/memory.h"

#include <string.h>

#define CHUNK_BYTES ((size_t)256 << 10)

struct scratch_chunk {
    struct scratch_chunk *older;
    size_t capacity;
    size_t used;
    max_align_t bytes[];
};

void *scratch_take(struct scratch *scratch, size_t size)
{
    size = align_up(size, _Alignof(max_align_t));
    struct scratch_chunk *chunk = scratch->newest;
    if (chunk == NULL || chunk->capacity - chunk->used < size) {
        const size_t mapped = align_up(sizeof *chunk + size, CHUNK_BYTES);
        chunk = memory_map(mapped);
        if (chunk == NULL)
            return NULL;
        *chunk = (struct scratch_chunk){scratch->newest, mapped - sizeof *chunk, 0};
        scratch->newest = chunk;
    }
    chunk->used += size;
    return (char *)chunk->bytes + chunk->used - size;
}

void *scratch_copy(struct scratch *scratch, const void *bytes, size_t size)
{
    void *const copy = scratch_take(scratch, size + 1);
    return copy != NULL && size != 0 ? memcpy(copy, bytes, size) : copy;
}

void scratch_release(struct scratch *scratch)
{
    while (scratch->newest != NULL) {
        struct scratch_chunk *const chunk = scratch->newest;
        scratch->newest = chunk->older;
        memory_unmap(chunk, sizeof *chunk + chunk->capacity);
    }
}
