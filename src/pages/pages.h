/* What is known of the free pages: those that lie wholly inside a hole, clear of its links and its
 * footer. Nothing is assumed of the others, which are the program's.
 *
 *   idle    freed and not returned since, so it may be resident. Every idle page is dirty.
 *   dirty   it may hold something other than zeros
 *
 * Spans are of whole pages. All under the arena lock. */
#ifndef FITALLOC_PAGES_PAGES_H
#define FITALLOC_PAGES_PAGES_H

#include "core/bit_tree.h"
#include "pages/span.h"

struct pages {
    char *start;
    size_t count; /* that the bitmaps have room for */
    struct bit_tree idle;
    uint64_t *dirty;
    size_t idle_bytes;
};

extern struct pages pages INTERNAL;

/* The bytes that the bitmaps take for `capacity` bytes of pages. */
size_t pages_table_bytes(size_t capacity);

/* Moves the bitmaps to larger zeroed memory. `start` is the first page, and never changes. */
void pages_move_table(char *start, void *zeroed, size_t capacity);

void pages_set_idle(struct span span);

/* Returns how many bytes were idle. The pages stay dirty. */
size_t pages_clear_idle(struct span span);

/* Idle pages stay dirty. */
void pages_set_dirty(struct span span, bool dirty);

size_t pages_idle_within(struct span span);
size_t pages_dirty_bytes(struct span span);

/* The span's end if all are idle. */
char *pages_first_not_idle(struct span span);

/* From the first dirty page of the span to its last. */
struct span pages_dirty_within(struct span span);

/* The last idle page below `end`, or NULL. */
char *pages_last_idle(const char *end);

#endif
