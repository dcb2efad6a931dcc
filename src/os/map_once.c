#include "os/map_once.h"

#include "os/memory.h"

void *map_once(void **slot, size_t size)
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
