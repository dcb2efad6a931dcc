/* The library in a target: its descriptor, and the state that this leads to. */
#ifndef FITALLOC_TOOLS_SNAP_LIBRARY_H
#define FITALLOC_TOOLS_SNAP_LIBRARY_H

#include "format/descriptor.h"
#include "snap/target.h"

/* False, with the target's problem set, if it has none that this command knows. */
bool library_find(struct target *target, struct descriptor *descriptor);

/* Whether a path is named as the library is. */
bool library_is_named_in(const char *path, size_t length);

/* What a walk needs of the arena. False, likewise, if that is unreadable or impossible. */
bool library_heap(struct target *target, const struct descriptor *descriptor, struct heap *heap);

/* The layout has not changed between two readings that are equal and not held. */
struct lock_state {
    bool is_readable;
    bool is_held;
    uint64_t turns;
};
struct lock_state library_lock(const struct target *target, const struct descriptor *descriptor);

static inline bool lock_states_equal(struct lock_state one, struct lock_state other)
{
    return one.is_readable && other.is_readable && one.is_held == other.is_held &&
           one.turns == other.turns;
}

#endif
