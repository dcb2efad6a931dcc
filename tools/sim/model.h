/* The simulated memory. Each of its units is one smallest block of the engine's arena, so every
 * rest is large enough to be a hole, and tags never show in an address or a size. */
#ifndef FITALLOC_TOOLS_SIM_MODEL_H
#define FITALLOC_TOOLS_SIM_MODEL_H

#include "sim/owners.h"
#include "sim/sparse.h"

#define MODEL_MAX_UNITS ((size_t)1 << 30)

/* It points into itself: do not copy or move one. */
struct model {
    struct sparse sparse;
    struct owners owners;
    size_t units;
    enum policy policy;
    const size_t *given_holes; /* until compaction moves them */
    size_t given_count;
};

/* A block or a hole, in units. */
struct partition {
    size_t start;
    size_t size;
    bool used;
    const char *owner; /* NULL if it has none */
};

/* False, with errno set, if the address space is not to be had. */
bool model_open(struct model *model, size_t units, enum policy policy);
void model_close(struct model *model);

/* Two holes never touch, so a used block of this size and no owner stands between given ones. */
#define MODEL_WALL_UNITS 1

/* Divides an empty memory into these holes, which with their walls fill it. The rover is at the
 * first. `sizes` must outlive the model. */
void model_divide(struct model *model, const size_t *sizes, size_t count);

/* Which of those holds the address, from 1; 0 if none does any more. */
size_t model_partition_at(const struct model *model, size_t address);

/* `name` may be NULL. On success *hole is the hole that was used, as it was before. */
bool model_allocate(struct model *model, size_t size, enum policy policy, const char *name,
                    struct partition *hole);

/* Frees all of a name's blocks, and returns their total size: 0 if it has none. */
size_t model_release(struct model *model, const char *name);

/* The lowest hole that overlaps a range inside the memory; false if there is none. */
bool model_hole_in(const struct model *model, size_t start, size_t size, struct partition *hole);

/* Frees a range that overlaps no hole, and whose blocks have no owners. */
void model_free_range(struct model *model, size_t start, size_t size);

/* Returns the total size of the blocks that moved. */
size_t model_compact(struct model *model);

/* These step in address order, from a zeroed partition. The second sees only holes. */
bool model_walk(const struct model *model, struct partition *part);
bool model_walk_holes(const struct model *model, struct partition *part);

/* False if there is no rover. */
bool model_rover(const struct model *model, size_t *start);

size_t model_free_units(const struct model *model);
size_t model_largest_hole(struct model *model);

#endif
