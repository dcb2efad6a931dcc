/* The sites and requested sizes of a target's blocks. */
#ifndef FITALLOC_TOOLS_SNAP_ORIGINS_H
#define FITALLOC_TOOLS_SNAP_ORIGINS_H

#include "format/descriptor.h"
#include "format/origin.h"
#include "snap/window.h"

struct origins {
    struct window *window;
    bool is_sample;
    ARRAY_OF(struct sample_slot) samples; /* by key */
    size_t next_sample;
    uint64_t leaves; /* of the shadow */
    uint64_t leaf_span;
    uint64_t leaf_number; /* the last one looked up, and where it is */
    uint64_t leaf;
};

/* A sample is read at once, and the shadow as it is asked for. */
struct origins origins_open(const struct target *target, const struct descriptor *descriptor,
                            bool is_sample);
void origins_close(struct origins *origins);

/* The site of the block at `offset`, or 0. Offsets rise from call to call. */
uint32_t origins_get(struct origins *origins, size_t offset, size_t *requested);

#endif
