#include "observe/shadow.h"

#include "os/map_once.h"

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
