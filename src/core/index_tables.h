/* What the index consists of. index.h says what it answers. */
#ifndef FITALLOC_CORE_INDEX_TABLES_H
#define FITALLOC_CORE_INDEX_TABLES_H

#include "core/bit_tree.h"
#include "core/summary.h"

#define INDEX_CELL_BYTES ((size_t)1024)

struct hole;

struct index {
    size_t capacity;
    bool by_size;
    uint64_t steps; /* nodes and holes that searches have looked at */
    /* The hole last found to be the largest, or NULL, and a bound on the size of every other. While
     * it stays above that bound, worst fit needs no search. */
    struct hole *leader;
    size_t rival;
    struct bit_tree starts;
    struct summary maxima;
    struct summary masks;
    uint64_t ranks_in_use;
    struct hole **ranks;
};

#endif
