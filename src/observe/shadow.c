#include "observe/shadow.h"

#include "os/memory.h"

/* What *slot points to, mapped first if need be. Of two threads that race, one mapping stays. */
static void *map_once(void **slot, size_t size)
{
    void *present = __atomic_load_n(slot, __ATOMIC_ACQUIRE);
    if (present != NULL)
        return present;
    void *const fresh = memory_map(size);
    if (fresh == NULL)
        return NULL;
    if (__atomic_compare_exchange_n(slot, &present, fresh, false, __ATOMIC_ACQ_REL,
                                    __ATOMIC_ACQUIRE))
        return fresh;
    memory_unmap(fresh, size);
    return present;
}

uint32_t *shadow_extend(struct shadow *shadow, size_t offset)
{
    if (offset > BLOCK_MAX)
        return NULL;
    void **const leaves = map_once((void **)&shadow->leaves, SHADOW_LEAVES * sizeof *leaves);
    if (leaves != NULL)
        map_once(&leaves[offset / SHADOW_LEAF_SPAN],
                 SHADOW_LEAF_SPAN / BLOCK_MIN * sizeof(uint32_t));
    return shadow_find(shadow, offset);
}
