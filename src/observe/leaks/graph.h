/* The used blocks of a heap, and which of them a set of roots reaches.
 *
 * Any aligned word that holds an address within a block's requested bytes counts as a pointer to
 * it, and so does the end of an empty C++ array. Each block is read once, and a word costs a search
 * among the blocks of one chunk, so the whole is linear in the heap. */
#ifndef FITALLOC_OBSERVE_LEAKS_GRAPH_H
#define FITALLOC_OBSERVE_LEAKS_GRAPH_H

#include "core/heap.h"

enum reach {
    REACH_NONE,     /* not seen yet */
    REACH_ROOTED,   /* a root leads to it */
    REACH_LEAKED,   /* it heads a lost structure; of a cycle, one block does */
    REACH_INDIRECT, /* only leaked blocks lead to it */
};

struct node {
    size_t offset; /* of the payload */
    size_t requested;
    struct node *next_to_read;
    uint32_t site;
    enum reach reach;
};

struct graph;

/* Passes the words of a node's payload to graph_follow(). */
typedef void graph_reader(struct graph *graph, const struct node *node);

struct graph {
    const char *base;
    size_t size;
    struct node *nodes; /* in address order */
    size_t count;
    size_t *chunk_starts; /* for each chunk, how many nodes start before it */
    size_t chunks;        /* of those, how many are set */
    size_t mapped_bytes;  /* at `nodes`; both tables lie in that mapping */
    graph_reader *read;
    struct node *to_read;
    const struct node *head; /* of the lost structure that is being followed, or NULL */
    uint64_t steps;          /* words and nodes looked at */
};

/* False without memory. */
bool graph_open(struct graph *graph, const char *base, size_t size, size_t most_nodes,
                graph_reader *read);
void graph_close(struct graph *graph);

/* Add every node, in address order, and then call graph_seal(). */
struct node *graph_add(struct graph *graph, size_t offset, size_t requested, uint32_t site);
void graph_seal(struct graph *graph);

/* Makes a root of a node, or of whatever some words point to. */
void graph_root(struct graph *graph, struct node *node);
void graph_follow(struct graph *graph, const uintptr_t *words, size_t count);

/* Follows the roots so far to the end. */
void graph_spread(struct graph *graph);

/* Spreads, then sorts all that is not rooted into leaked and indirect. */
void graph_classify(struct graph *graph);

#endif
