#include "observe/guard/quarantine.h"

#include "os/memory.h"

#define FIRST_CAPACITY ((size_t)2048)
/* The oldest blocks have left the processor's caches, and are about to be read. */
#define PREFETCH_AHEAD ((size_t)8)
#define CACHE_LINE ((size_t)64)

bool quarantine_grow(struct quarantine *quarantine)
{
    const size_t capacity = quarantine->capacity == 0 ? FIRST_CAPACITY : 2 * quarantine->capacity;
    struct freed *const ring = memory_map(capacity * sizeof *ring);
    if (ring == NULL)
        return false;
    for (size_t i = 0; i < quarantine->count; i++)
        ring[i] = *quarantine_at(quarantine, i);
    if (quarantine->ring != NULL)
        memory_unmap(quarantine->ring, quarantine->capacity * sizeof *ring);
    quarantine->ring = ring;
    quarantine->capacity = capacity;
    quarantine->oldest = 0;
    return true;
}

size_t quarantine_take(struct quarantine *quarantine, size_t limit, struct freed *taken,
                       size_t most)
{
    size_t count = 0;
    for (; count < most && quarantine->bytes > limit; count++) {
        if (quarantine->count > PREFETCH_AHEAD) {
            const char *const soon = (const char *)quarantine_at(quarantine, PREFETCH_AHEAD)->block;
            __builtin_prefetch(soon);
            __builtin_prefetch(soon + CACHE_LINE);
        }
        taken[count] = *quarantine_at(quarantine, 0);
        quarantine->oldest++;
        quarantine->count--;
        quarantine->bytes -= taken[count].size;
    }
    return count;
}
