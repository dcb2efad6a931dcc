#include "observe/guard/quarantine.h"

#include "os/memory.h"

#define FIRST_CAPACITY ((size_t)256)
#define SPARSE 4

struct quarantine quarantine;

static bool move_ring(size_t capacity)
{
    struct freed *const ring = memory_map(capacity * sizeof *ring);
    if (ring == NULL)
        return false;
    for (size_t i = 0; i < quarantine.count; i++)
        ring[i] = *quarantine_at(i);
    if (quarantine.ring != NULL)
        memory_unmap(quarantine.ring, quarantine.capacity * sizeof *ring);
    quarantine.ring = ring;
    quarantine.capacity = capacity;
    quarantine.oldest = 0;
    return true;
}

bool quarantine_grow(void)
{
    return move_ring(quarantine.capacity == 0 ? FIRST_CAPACITY : 2 * quarantine.capacity);
}

size_t quarantine_take(struct bounds bounds, struct freed *taken, size_t most)
{
    size_t count = 0;
    size_t bytes = quarantine.bytes;
    for (; count < most && (bytes > bounds.bytes || quarantine.count - count > bounds.count);
         count++) {
        taken[count] = *quarantine_at(count);
        bytes -= taken[count].size;
        /* The address may come to lie inside another block, and would hide its leak. */
        quarantine_at(count)->block = NULL;
    }
    quarantine.oldest += count;
    quarantine.count -= count;
    quarantine.bytes = bytes;
    /* Going round a ring that is mostly empty would sweep the processor's caches. */
    if (quarantine.capacity > FIRST_CAPACITY && quarantine.count < quarantine.capacity / SPARSE)
        move_ring(quarantine.capacity / 2);
    /* The next to go have left the processor's caches by now. */
    for (size_t i = 0; i < count && i < quarantine.count; i++) {
        const struct freed *const next = quarantine_at(i);
        __builtin_prefetch(next->block);
        __builtin_prefetch(block_at(next->block, TAG_BYTES + next->requested));
    }
    return count;
}
