/* The depot: full batches that any thread may take, which carries blocks from a consumer back to
 * a producer. It is bounded, and takes no lock. Classes are as class_number() gives them. */
#ifndef FITALLOC_CACHE_DEPOT_H
#define FITALLOC_CACHE_DEPOT_H

#include "cache/batch.h"

#define DEPOT_BYTES (4 * MIB)

/* Threads go by the names of their markers, and none has this one. */
#define NOBODY 0

/* False if there is no room. A few batches are reserved for their owner: threads that traded them
 * to and fro would come to share every cache line. */
bool depot_put(size_t number, struct batch batch, uint8_t owner);

/* An empty batch if there is none. NOBODY takes any, and that does not count as a use. */
struct batch depot_take(size_t number, uint8_t taker);

/* Whether no batch of the class has been taken for use since this was last asked. */
bool depot_is_unused(size_t number);

size_t depot_bytes(void);

#endif
