/* From a trace's name for each live block to the block that stands for it in the replay. */
#ifndef FITALLOC_TOOLS_REPLAY_NAMES_H
#define FITALLOC_TOOLS_REPLAY_NAMES_H

#include "core/tag.h"

struct named {
    uint64_t key;        /* the name plus 1, so that a zeroed entry is vacant */
    struct block *block; /* NULL if the replay had no room for it */
    size_t request;
};

/* Open addressing with linear probing, at most half full. */
struct names {
    struct named *entries;
    size_t mask;
    unsigned shift;
    size_t count;
};

void names_start(struct names *names);
void names_finish(struct names *names);

/* Where the search for a name starts, and most often ends. */
static inline struct named *names_home(const struct names *names, uint64_t name)
{
    const uint64_t golden_ratio = UINT64_C(0x9e3779b97f4a7c15);
    const uint64_t spread = name * golden_ratio;
    return &names->entries[(spread ^ spread >> 32) * golden_ratio >> names->shift];
}

/* NULL if no block has the name. Adding or removing one ends the life of every entry pointer. */
struct named *names_find(const struct names *names, uint64_t name);

/* The entry of `name`; *added says whether it is new, and zeroed. `name` is below UINT64_MAX. */
struct named *names_add(struct names *names, uint64_t name, bool *added);

void names_remove(struct names *names, struct named *entry);

#endif
