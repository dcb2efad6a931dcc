/* Dropping, clearing, filling and moving the contents of the arena's pages. These calls are slow,
 * and need no lock: the caller owns the span. */
#ifndef FITALLOC_PAGES_CONTENTS_H
#define FITALLOC_PAGES_CONTENTS_H

#include "pages/span.h"

#include <stdbool.h>

/* Gives whole pages back to the system, but for locked ones. They stay dirty. */
void contents_drop(struct span pages);

/* Zeroes a span without bringing in a page that is not resident. If few are, as `is_absent`
 * says, that may be by dropping them. */
void contents_clear(struct span span, bool is_absent);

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
