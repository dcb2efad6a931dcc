/* A target's sites and modules. The library only ever adds to those, so they need no stop. */
#ifndef FITALLOC_TOOLS_SNAP_STACKS_H
#define FITALLOC_TOOLS_SNAP_STACKS_H

#include "format/descriptor.h"
#include "snap/window.h"

struct stacks {
    const struct target *target;
    struct described_sites sites;
    struct described_modules modules;
    uint64_t chunks;
    uint32_t end;          /* above every site that is known */
    uint64_t chunk_number; /* the last one looked up, and where it is */
    uint64_t chunk;
    struct window *records;
    struct window *frames;
    bool lacks_modules;
    uintptr_t stack[UINT8_MAX];
};

/* False if the target keeps no sites. Close it in either case. */
bool stacks_open(struct stacks *stacks, const struct target *target,
                 const struct descriptor *descriptor);
void stacks_close(struct stacks *stacks);

/* Whether it is one of the target's. That moves `end` above it. */
bool stacks_know(struct stacks *stacks, uint32_t site);

/* These are as in `struct dump_sites`. The frames last until the next call. */
size_t stacks_frames(struct stacks *stacks, uint32_t site, const uintptr_t **frames);
struct dump_tally stacks_tally(struct stacks *stacks, uint32_t site);
void stacks_modules(struct stacks *stacks,
                    void (*visit)(const struct dump_module *module, void *context), void *context);

/* Whether all that they asked for could be read. */
bool stacks_are_whole(const struct stacks *stacks);

#endif
