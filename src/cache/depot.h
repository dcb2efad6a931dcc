/* The depot: full batches that any thread may take, which carries blocks from a consumer back to
 * a producer. It is bounded, and takes no lock. Classes are as class_number() gives them. */
#ifndef FITALLOC_CACHE_DEPOT_H
#define FITALLOC_CACHE_DEPOT_H

#include "cache/batch.h"

#define DEPOT_BYTES (4 * MIB)

/* False if there is no room. */
bool depot_put(size_t number, struct batch batch);

/* An empty batch if there is none. */
struct batch depot_take(size_t number, bool for_use);

/* Whether no batch of the class has been taken for use since this was last asked. */
bool depot_is_unused(size_t number);

size_t depot_bytes(void);

#endif
