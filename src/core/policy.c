#include "core/policy.h"

#include "core/hole.h"
#include "core/index.h"

static size_t offset_after(const struct heap *heap, const struct hole *hole)
{
    return hole == NULL ? 0 : heap_offset(heap, hole) + BLOCK_UNIT;
}

static struct hole *choose_next(struct heap *heap, size_t size, const struct hole *rejected)
{
    if (rejected == NULL && hole_size(heap->rover) >= size) {
        heap->index.steps++;
        return heap->rover;
    }
    const size_t from = offset_after(heap, rejected != NULL ? rejected : heap->rover);
    struct hole *const hole = index_first_fit(heap, from, size);
    return hole != NULL ? hole : index_first_fit(heap, 0, size);
}

static struct hole *choose_first(struct heap *heap, size_t size, const struct hole *rejected)
{
    return index_first_fit(heap, offset_after(heap, rejected), size);
}

static struct hole *choose_best(struct heap *heap, size_t size, const struct hole *rejected)
{
    return index_smallest_fit(heap, rejected != NULL ? hole_size(rejected) : size,
                              offset_after(heap, rejected));
}

static struct hole *choose_worst(struct heap *heap, size_t size, const struct hole *rejected)
{
    if (rejected != NULL)
        return index_first_fit(heap, offset_after(heap, rejected), hole_size(rejected));
    struct hole *const hole = index_largest(heap);
    return hole != NULL && hole_size(hole) >= size ? hole : NULL;
}

static const struct {
    const char *name;
    struct hole *(*choose)(struct heap *heap, size_t size, const struct hole *rejected);
    bool needs_sizes;
} policies[POLICY_COUNT] = {
    [POLICY_NEXT] = {"next", choose_next, false},
    [POLICY_FIRST] = {"first", choose_first, false},
    [POLICY_BEST] = {"best", choose_best, true},
    [POLICY_WORST] = {"worst", choose_worst, false},
};

const char *policy_name(enum policy policy)
{
    return policies[policy].name;
}

bool policy_needs_sizes(enum policy policy)
{
    return policies[policy].needs_sizes;
}

struct hole *policy_choose(struct heap *heap, enum policy policy, size_t size,
                           const struct hole *rejected)
{
    return size > heap->hole_bytes ? NULL : policies[policy].choose(heap, size, rejected);
}
