/* What `show` and `diff` say about a dump, from one pass over its blocks and in constant memory. */
#ifndef FITALLOC_TOOLS_SHOW_OVERVIEW_H
#define FITALLOC_TOOLS_SHOW_OVERVIEW_H

#include "show/free_pages.h"
#include "show/histogram.h"
#include "show/text_map.h"

#define SEPARATORS_KEPT 3

/* The parts tile the arena. */
enum part {
    PART_DATA,     /* used blocks less their tags; with sites, the bytes asked for */
    PART_ROUNDING, /* with sites, the rest of those payloads */
    PART_TAGS,     /* of used blocks */
    PART_CACHED,
    PART_HOLES_RESIDENT,
    PART_HOLES_RETURNED,
    PART_UNREAD, /* after a bad tag */
    PARTS,
};

/* The blocks between two holes, where they are small beside both. */
struct separator {
    struct dump_block first; /* the first used one, if any is */
    struct tally between;
    size_t hole_before;
    size_t hole_after;
};

struct overview {
    size_t bytes[PARTS];
    size_t resident[PARTS];
    struct free_pages free_pages;
    size_t end_hole; /* the size of the hole that ends the arena, or 0 */
    struct histogram used;
    struct histogram holes;
    struct separator separators[SEPARATORS_KEPT]; /* by their smaller hole, largest first */
    size_t separator_count;
    struct text_map map;
};

/* That takes the size that was asked for, of every block. */
static inline bool dump_knows_rounding(const struct dump *dump)
{
    return dump->has_sites && dump->sample_bytes == 0;
}

void overview_of(const struct dump *dump, struct overview *overview);

/* The share of the hole bytes that lie outside the largest hole. */
double dump_fragmentation(const struct dump *dump);

/* The largest request that a hole could serve. */
size_t dump_largest_request(const struct dump *dump);

#endif
