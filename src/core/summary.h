/* A 16-way tree over one value for each cell of the arena. An entry covers the sixteen below it:
 * it is at least their maximum, or has at least their bits. Entries are raised at once but lowered
 * only by a search that they have misled, so that the cost of lowering is paid at most once. */
#ifndef FITALLOC_CORE_SUMMARY_H
#define FITALLOC_CORE_SUMMARY_H

#include "core/bit_tree.h"
#include "core/node.h"
#include "core/tag.h"

#define SUMMARY_LEVELS 8
#define SUMMARY_NONE SIZE_MAX

/* Always a constant at the call, so that each kind compiles to its own code. */
enum summary_kind {
    SUMMARY_MAXIMA,
    SUMMARY_MASKS,
};

struct summary {
    size_t depth;
    uint32_t *level[SUMMARY_LEVELS]; /* from the cells up to `top` */
    uint32_t top[NODE_WIDTH];
};

/* As bit_tree_place(). */
size_t summary_place(struct summary *summary, char *memory, size_t cells);

ALWAYS_INLINE bool summary_matches(enum summary_kind kind, uint32_t entry, uint32_t key)
{
    return kind == SUMMARY_MAXIMA ? entry >= key : (entry & key) != 0;
}

ALWAYS_INLINE uint32_t summary_join(enum summary_kind kind, uint32_t entry, uint32_t key)
{
    return kind == SUMMARY_MASKS ? entry | key : entry > key ? entry : key;
}

/* Makes a search for `key`, a size or a single bit, reach `cell`. */
ALWAYS_INLINE void summary_raise(struct summary *summary, enum summary_kind kind, size_t cell,
                                 uint32_t key)
{
    for (size_t level = 0;; cell /= NODE_WIDTH) {
        uint32_t *const entry = &summary->level[level][cell];
        if (summary_matches(kind, *entry, key))
            return;
        *entry = summary_join(kind, *entry, key);
        if (++level == summary->depth)
            return;
    }
}

/* The first matching cell, from entry `skip` of node `node` of `level` on, or SUMMARY_NONE. */
ALWAYS_INLINE size_t summary_search(struct summary *summary, enum summary_kind kind, uint32_t key,
                                    size_t level, size_t node, size_t skip, uint64_t *steps)
{
    for (;;) {
        ++*steps;
        const uint32_t *const entries = summary->level[level] + node * NODE_WIDTH;
        const unsigned all =
            kind == SUMMARY_MAXIMA ? node_at_least(entries, key) : node_sharing(entries, key);
        const unsigned hits = all >> skip << skip;
        if (hits != 0) {
            node = node * NODE_WIDTH + lowest_bit(hits);
            if (level-- == 0)
                return node;
            skip = 0;
            continue;
        }
        if (++level == summary->depth)
            return SUMMARY_NONE;
        uint32_t *const parent = &summary->level[level][node];
        if (all == 0 && summary_matches(kind, *parent, key))
            *parent = kind == SUMMARY_MAXIMA ? node_maximum(entries) : node_union(entries);
        skip = node % NODE_WIDTH + 1;
        node /= NODE_WIDTH;
    }
}

/* Whether a search for `key` would reach `cell`. */
bool summary_covers(const struct summary *summary, enum summary_kind kind, size_t cell,
                    uint32_t key);

#endif
