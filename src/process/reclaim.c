#include "process/reclaim.h"

#include "process/depot.h"

bool reclaim_cached(struct heap *heap)
{
    const size_t before = heap->hole_bytes;
    for (size_t size_class = FIRST_CLASS; size_class < CLASS_COUNT && depot_bytes() > 0;
         size_class++) {
        for (struct batch batch; (batch = depot_take(size_class)).head != NULL;)
            batch_merge(batch);
    }
    return heap->hole_bytes != before;
}

bool reclaim_cache(struct cache *cache)
{
    bool any = false;
    for (size_t size_class = FIRST_CLASS; size_class < CLASS_COUNT; size_class++) {
        const struct batch loaded = bin_unload(&cache->bins[size_class]);
        const struct batch spare = reserve_take_spare(&cache->reserves[size_class]);
        any |= loaded.head != NULL || spare.head != NULL;
        batch_merge(loaded);
        batch_merge(spare);
    }
    return any;
}
