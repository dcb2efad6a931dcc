/* The depot: full batches that any thread may take, which carries blocks from a consumer back to
 * a producer. It is bounded, and takes no lock. */
#ifndef FITALLOC_CACHE_DEPOT_H
#define FITALLOC_CACHE_DEPOT_H

#include "cache/batch.h"

/* False if there is no room. */
bool depot_put(size_t size_class, struct batch batch);

/* An empty batch if there is none. */
struct batch depot_take(size_t size_class);

/* Frees its batches into the arena, whose lock the caller has. With `only_idle`, just those that
 * were there at the last call too. */
void depot_merge(bool only_idle);

/* By the sizes of the classes. */
size_t depot_bytes(void);

#endif
