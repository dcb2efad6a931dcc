/* Where blocks go when they leave a cache. The caller is inside that cache. */
#ifndef FITALLOC_CACHE_SPILL_H
#define FITALLOC_CACHE_SPILL_H

#include "cache/cache.h"
#include "cache/depot.h"

/* So many overflows with no request between are a mass free. */
#define SHEDDING_AFTER 8

/* Takes all of a bin's blocks, and leaves it its capacity. */
static inline struct batch bin_unload(struct bin *bin, size_t size)
{
    const struct batch batch = {bin->head, (bin->capacity - bin->room) * size};
    bin->head = NULL;
    WRITE_SHARED(bin->room, bin->capacity);
    return batch;
}

static inline struct batch spare_swap(struct batch *spare, struct batch replacement)
{
    const struct batch batch = *spare;
    spare->head = replacement.head;
    WRITE_SHARED(spare->bytes, replacement.bytes);
    return batch;
}

/* Moves blocks from the top of a stack to a batch, while that has less than `bytes`. */
void stack_unload(struct cache *cache, struct cached **stack, struct batch *batch, size_t bytes,
                  const char *call);

/* Whether the thread is in the middle of freeing a large structure. */
static inline bool spill_is_mass_free(const struct cache *cache)
{
    return cache->marker.streak >= DEPOT_BYTES / 2;
}

/* Offers the depot a batch of that class. */
bool spill_to_depot(struct cache *cache, size_t number, struct batch batch);

/* Sends so much of a stack towards the holes. */
void spill_stack(struct cache *cache, struct cached **stack, size_t bytes, const char *call);

/* Leaves a whole stack in the depot, reserved for nobody. */
void spill_to_others(struct cache *cache, enum family family, size_t large);

/* For a batch of that class which does not fit: to the depot, or else towards the holes. */
void spill_batch(struct cache *cache, size_t number, struct batch batch, const char *call);

/* An overrun of the block that was cut last would have reached this tag. */
size_t lease_checked_size(const struct block *stretch);

/* These give up the first stretch of the lease, and its fresh one if it has that. */
void spill_stretch(struct cache *cache);
void spill_fresh(struct cache *cache);

/* The cache's blocks become holes, and with SPILL_SHARED those that are pending or in the depot. */
enum spill {
    SPILL_GRANT = 1, /* its bins start small again */
    SPILL_SHARED = 2,
    SPILL_TO_DEPOT = 4,  /* but the depot gets what it has room for */
    SPILL_IF_UNUSED = 8, /* only the spares go, and the other blocks become the spares */
    SPILL_LARGE = 16,    /* with that, the large blocks get no such second chance */
    SPILL_UNSWEPT = 32,  /* they are only left pending */
};
void spill_cache(struct cache *cache, unsigned what);

/* What the depot holds becomes pending. */
void spill_depot(struct marker *marker, bool if_unused);

/* The depot and all pending blocks become holes. */
void spill_shared(struct marker *marker, bool if_unused);

/* The same, for a thread that has no cache. It takes the stack for a marker. */
NEVER_INLINE void spill_without_cache(void);

/* What the cache holds. Another thread may ask, and then gets an estimate. */
size_t cache_bytes(const struct cache *cache);

#endif
