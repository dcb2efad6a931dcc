#include "map/kinds.h"

static const struct {
    const char *colour;
    const char *label;
    const char *label_without_residency;
} kinds[KIND_COUNT] = {
    [KIND_USED] = {"used", "used, resident", "used"},
    [KIND_ABSENT] = {"absent", "used, not resident", NULL},
    [KIND_CACHED] = {"cached", "cached", "cached"},
    [KIND_HOLE] = {"hole", "hole, resident", "hole"},
    [KIND_RETURNED] = {"returned", "hole, returned", NULL},
};

enum kind kind_of(enum block_state state, bool resident)
{
    if (state == BLOCK_CACHED)
        return KIND_CACHED;
    if (state == BLOCK_HOLE)
        return resident ? KIND_HOLE : KIND_RETURNED;
    return resident ? KIND_USED : KIND_ABSENT;
}

const char *kind_label(enum kind kind, const struct dump *dump)
{
    return dump->page_bytes != 0 ? kinds[kind].label : kinds[kind].label_without_residency;
}

const char *kind_colour(enum kind kind)
{
    return kinds[kind].colour;
}
