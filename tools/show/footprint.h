/* A dump's RSS and its arena, each in shares that add up. */
#ifndef FITALLOC_TOOLS_SHOW_FOOTPRINT_H
#define FITALLOC_TOOLS_SHOW_FOOTPRINT_H

#include "show/overview.h"

enum share {
    SHARE_DATA,
    SHARE_TAGS,   /* and rounding */
    SHARE_CACHED, /* with the free bytes on pages that only cached blocks keep */
    SHARE_RETURNABLE,
    SHARE_PINNED,
    SHARE_RETURNED, /* holes that are not resident */
    SHARE_HOLES,    /* in place of those three, if the dump does not say what was resident */
    SHARE_UNREAD,
    /* The rest lie outside the arena. */
    SHARE_AHEAD, /* the part of a huge page that is past the arena's end */
    SHARE_TABLES,
    SHARE_STACKS,
    SHARE_FILES,
    SHARE_SHARED,
    SHARE_MAPPINGS,
    SHARE_OUTSIDE, /* in place of those six, if the dump does not tell them apart */
    SHARES,
};

#define FIRST_OUTER_SHARE SHARE_AHEAD

struct footprint {
    size_t arena[SHARES];    /* these add up to the arena's size */
    size_t resident[SHARES]; /* and these to `whole` */
    size_t whole;            /* the RSS or, without one, the arena's resident bytes */
    bool has_residency;      /* if not, `resident` and `whole` are 0 */
    bool has_rss;
    bool has_outer_shares;
};

struct footprint footprint_of(const struct dump *dump, const struct overview *overview);

#endif
