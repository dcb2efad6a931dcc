/* Calls that go to the arena itself, under its lock. */
#ifndef FITALLOC_ARENA_UNCACHED_H
#define FITALLOC_ARENA_UNCACHED_H

#include "core/tag.h"

/* `size` is a block size. The first `zeroed` bytes of the payload are cleared. */
void *uncached_allocate(size_t size, size_t alignment, size_t zeroed);

/* As heap_resize(), but a new block gets the contents. The old one is still the caller's to free.
 */
struct block *uncached_resize(struct block *block, size_t size);

void uncached_free(struct block *block, const char *call);

/* With the lock held: the bookkeeping of pages for a block that the engine has just handed out. */
void uncached_note_taken(const struct block *block);

/* With the lock held: heap_free_run() and its bookkeeping. */
void uncached_free_locked(struct block *first, size_t size);

#endif
