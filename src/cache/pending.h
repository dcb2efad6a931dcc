/* Pending blocks: cached blocks that are on their way back to the holes. Each is marked in a
 * bitmap, with no lock. A sweep later reads the bitmap in address order and joins neighbours, so
 * the lock sees a few long runs instead of many blocks in the order of their frees. */
#ifndef FITALLOC_CACHE_PENDING_H
#define FITALLOC_CACHE_PENDING_H

#include "cache/batch.h"
#include "pages/span.h"

#define OUTBOX_ENTRIES 256

/* What one thread has marked, and is about to. */
struct marker {
    uint8_t name;    /* not 0; several threads may share one */
    uint16_t probes; /* a bit for each of the last batches: whether a page of it was wholly free */
    bool has_marked;
    size_t bytes;  /* since its last sweep */
    size_t streak; /* what has gone through the outbox since a request last took a slow path */
    /* In bytes: about how much its batches have made wholly free, since that last emptied the
     * caches. A sweep does not help such pages if cached blocks lie on them too. */
    size_t freed_pages;
    /* While a thread frees far more than it allocates, small blocks skip the lists and come here.
     * They can then be checked without one cache miss waiting for the last. */
    uint32_t next;
    size_t outbox_bytes;
    uint32_t end; /* 0 while the outbox is closed */
    struct cached *outbox[OUTBOX_ENTRIES];
};

/* For a checked block. False if the outbox is full or closed. */
ALWAYS_INLINE bool outbox_push(struct marker *marker, void *payload, size_t size)
{
    const uint32_t next = marker->next;
    if (UNLIKELY(next >= marker->end))
        return false;
    block_set_state(block_of(payload), TAG_CACHED);
    cached_link(payload, NULL);
    marker->outbox[next] = payload;
    marker->next = next + 1;
    WRITE_SHARED(marker->outbox_bytes, marker->outbox_bytes + size);
    return true;
}

/* Marks what the outbox holds, and leaves it empty and open, or closed. */
void outbox_flush(struct marker *marker, bool open);

/* Checks each block on behalf of `call`. */
void pending_add(struct marker *marker, struct batch batch, const char *call);

/* As pending_add(), for one block in the state TAG_CACHED that is in no list. */
void pending_add_block(struct marker *marker, struct block *block);

/* Frees what this marker has marked, or with `all` everything, into the arena. Returns how many
 * runs they made. */
size_t pending_sweep(struct marker *marker, bool all);

size_t pending_bytes(void);

/* Gives back the bitmap's pages for a part of the arena that has no block. */
void pending_drop_marks(struct span quiet);

#endif
