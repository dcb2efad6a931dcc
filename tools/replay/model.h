/* A replay: its plan, its figures so far and its heap. */
#ifndef FITALLOC_TOOLS_REPLAY_MODEL_H
#define FITALLOC_TOOLS_REPLAY_MODEL_H

#include "core/walk.h"
#include "replay/list_walk.h"
#include "replay/names.h"
#include "replay/sparse_heap.h"
#include "replay/timeline.h"
#include "trace/input.h"

#define REPLAY_ALL UINT64_MAX

struct replay_plan {
    enum policy policy;
    size_t arena_max;          /* 0 for none */
    uint64_t stop_at;          /* the last call to replay, from 1, or REPLAY_ALL */
    bool count_visits;         /* of a plain list walk */
    struct timeline *timeline; /* filled in unless NULL */
};

/* peak_arena_bytes = peak_live_bytes + tag_bytes + rounding_bytes + placement_bytes */
struct replay_figures {
    uint64_t calls;
    uint64_t allocations;
    uint64_t resizes;
    uint64_t frees;
    uint64_t failed_in_run;  /* requests that failed when recorded, and are not replayed */
    uint64_t failures;       /* requests that the replay had no room for */
    uint64_t first_failure;  /* the call */
    uint64_t unknown_blocks; /* frees and resizes of blocks that a text trace never allocated */
    uint64_t reused_names;   /* allocations in a text trace under a name that was still live */
    size_t inherited_blocks;

    size_t live_bytes; /* as asked for */
    size_t live_blocks;
    size_t peak_live_bytes;
    uint64_t peak_live_call;
    size_t tag_bytes;      /* at that call */
    size_t rounding_bytes; /* likewise */
    size_t placement_bytes;

    size_t arena_bytes;
    size_t peak_arena_bytes;
    size_t peak_used_bytes;
    size_t peak_holes;
    struct heap_totals end;

    uint64_t searches;
    uint64_t visits;
    bool stopped; /* by stop_at, with calls left */
};

struct replayer {
    struct replay_plan plan;
    struct replay_figures figures;
    struct sparse_heap arena;
    uint64_t recorded_base; /* 0 until the trace gives one */

    struct trace_input *input;
    uint64_t place; /* of the record being replayed */
    struct names names;
    struct list_walk walk;
    struct block *untiled; /* the part of an inherited arena whose tiles are still to come */
};

#endif
