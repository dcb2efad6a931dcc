/* A look at the page of a cached block that the caller owns. Other threads may be changing the tags
 * around it, so an answer is only a sample. */
#ifndef FITALLOC_CACHE_PROBE_H
#define FITALLOC_CACHE_PROBE_H

#include "core/tag.h"

/* Whether no used block lies between this one and the end of its page. */
bool probe_frees_page(const struct block *block);

/* Whether no other block starts before it on that page, but for a hole. */
bool probe_is_first_on_page(const struct block *block);

#endif
