/* Stranded memory is resident, but neither the program's nor idle: it is cached, or in holes that
 * share a page with a block. These need no lock, and are only roughly right. */
#ifndef FITALLOC_CACHE_STRANDED_H
#define FITALLOC_CACHE_STRANDED_H

#include "arena/page_return.h"

static inline size_t stranded_bytes(void)
{
    return excess(ledger_plain_level(), READ_SHARED(pages.idle_bytes) + page_return_live_bytes());
}

/* Whether so much would pass the ceiling, if it were whole free pages. */
static inline bool stranded_would_be_too_much(size_t bytes)
{
    return READ_SHARED(pages.idle_bytes) + bytes > page_return_ceiling() &&
           !page_return_would_keep(bytes);
}

static inline bool stranded_is_too_much(void)
{
    return stranded_would_be_too_much(stranded_bytes());
}

/* A cached block is then likely to be all that holds its page. */
static inline bool stranded_is_most(void)
{
    return stranded_is_too_much() && stranded_bytes() > 2 * page_return_live_bytes();
}

#endif
