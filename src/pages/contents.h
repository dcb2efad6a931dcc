/* Dropping, clearing, filling and moving the contents of the arena's pages. These calls are slow,
 * and need no lock: the caller owns the span. */
#ifndef FITALLOC_PAGES_CONTENTS_H
#define FITALLOC_PAGES_CONTENTS_H

#include "pages/span.h"

#include <stdbool.h>

/* Gives whole pages back to the system, but for locked ones. They stay dirty. */
void contents_drop(struct span pages);

/* What is known of whether some pages are resident. */
enum presence {
    PAGES_UNKNOWN,
    PAGES_ABSENT, /* few are */
    PAGES_KEPT,   /* those that are should stay, as they are in steady use */
};

/* Zeroes a span, and writes only to pages that hold something. If few do, it may drop them all. */
void contents_clear(struct span span, enum presence presence);

/* Brings whole pages in at once, and with `huge` as huge pages. It changes no byte and does no harm
 * to an unmapped span, so this one need not be owned. */
void contents_fill(struct span pages, bool huge);

/* Copies to a span of which only `dirty` may hold anything. Zeros are not copied to the rest, so
 * what the program never wrote still takes no memory. */
void contents_copy(struct span to, const char *from, struct span dirty);

/* As contents_copy(), but the source is given up as it goes, or with `by_remapping` all at once.
 * That needs spans that start at the same place in a page, and splits the mapping until `to` is
 * renewed. */
void contents_move(struct span to, char *from, struct span dirty, bool by_remapping);

#endif
