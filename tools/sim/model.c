#include "sim/model.h"

#include "core/compact.h"
#include "core/holes.h"

#define UNIT_BYTES BLOCK_MIN

/* A used block's payload. The links chain the blocks of one owner. */
struct __attribute__((may_alias)) label {
    struct owner *owner;
    struct block *next;
    struct block *previous;
};

_Static_assert(sizeof(struct label) <= SPARSE_PAYLOAD_BYTES, "a block of one unit has a label");

static struct label *label_of(const struct block *block)
{
    return block_payload(block);
}

static size_t start_of(const struct model *model, const void *block)
{
    return heap_offset(&model->sparse.heap, block) / UNIT_BYTES;
}

static struct block *block_starting(const struct model *model, size_t start)
{
    return block_at(model->sparse.heap.base, start * UNIT_BYTES);
}

static struct partition partition_of(const struct model *model, const void *block)
{
    const bool used = tag_is_used(block_tag(block));
    const struct owner *const owner = used ? label_of(block)->owner : NULL;
    return (struct partition){start_of(model, block), block_size(block) / UNIT_BYTES, used,
                              owner != NULL ? owner->name : NULL};
}

bool model_open(struct model *model, size_t units, enum policy policy)
{
    *model = (struct model){.units = units, .policy = policy};
    return sparse_open(&model->sparse, units * UNIT_BYTES, policy);
}

void model_close(struct model *model)
{
    owners_clear(&model->owners);
    sparse_close(&model->sparse);
}

/* Points the rest of its chain at a block that is new or has moved. */
static void link_block(struct block *block)
{
    const struct label *const label = label_of(block);
    if (label->next != NULL)
        label_of(label->next)->previous = block;
    if (label->previous != NULL)
        label_of(label->previous)->next = block;
    else if (label->owner != NULL)
        label->owner->blocks = block;
}

static void add_block(struct model *model, struct block *block, struct owner *owner)
{
    *label_of(block) = (struct label){.owner = owner, .next = owner != NULL ? owner->blocks : NULL};
    link_block(block);
    bit_tree_add(&model->sparse.used, start_of(model, block));
}

/* Returns its size. */
static size_t free_block(struct model *model, struct block *block)
{
    const size_t size = block_size(block) / UNIT_BYTES;
    bit_tree_remove(&model->sparse.used, start_of(model, block));
    heap_free(&model->sparse.heap, block);
    sparse_tidy(&model->sparse, 1);
    return size;
}

bool model_allocate(struct model *model, size_t size, enum policy policy, const char *name,
                    struct partition *hole)
{
    struct heap *const heap = &model->sparse.heap;
    struct block *const block =
        size <= model->units ? heap_allocate(heap, size * UNIT_BYTES, BLOCK_UNIT, policy) : NULL;
    if (block == NULL)
        return false;
    add_block(model, block, name != NULL ? owners_get(&model->owners, name) : NULL);
    const struct hole *const rest = hole_at(block, block_size(block));
    *hole = (struct partition){
        .start = start_of(model, block),
        .size = size + (heap_has_hole(heap, rest) ? hole_size(rest) / UNIT_BYTES : 0),
    };
    return true;
}

size_t model_release(struct model *model, const char *name)
{
    struct owner *const owner = owners_find(&model->owners, name);
    if (owner == NULL)
        return 0;
    struct block *lowest = owner->blocks;
    for (struct block *block = lowest; block != NULL; block = label_of(block)->next)
        lowest = block < lowest ? block : lowest;

    /* The lowest goes first, because in a full memory the first hole made becomes the rover. */
    const struct label around = *label_of(lowest);
    size_t total = free_block(model, lowest);
    for (struct block *block = around.next, *next; block != NULL; block = next) {
        next = label_of(block)->next;
        total += free_block(model, block);
    }
    for (struct block *block = around.previous, *previous; block != NULL; block = previous) {
        previous = label_of(block)->previous;
        total += free_block(model, block);
    }
    owners_remove(&model->owners, owner);
    return total;
}

/* The first hole that starts at or after `start`, or NULL. */
static const struct hole *hole_from(const struct model *model, size_t start)
{
    const struct heap *const heap = &model->sparse.heap;
    if (heap->holes == 0 || start > start_of(model, holes_last(heap)))
        return NULL;
    const struct hole *const before = holes_before(heap, block_starting(model, start));
    return (before != NULL ? before : holes_last(heap))->next;
}

bool model_hole_in(const struct model *model, size_t start, size_t size, struct partition *hole)
{
    const struct hole *found = holes_before(&model->sparse.heap, block_starting(model, start));
    if (found == NULL || block_at(found, hole_size(found)) <= block_starting(model, start))
        found = hole_from(model, start);
    if (found == NULL)
        return false;
    *hole = partition_of(model, found);
    return hole->start < start + size;
}

/* Makes a block start at `start`, if that lies inside a used one. */
static void cut_at(struct model *model, size_t start)
{
    struct sparse *const sparse = &model->sparse;
    if (start == model->units || bit_tree_has(&sparse->used, start) ||
        heap_has_hole(&sparse->heap, block_starting(model, start)))
        return;
    const size_t first = bit_tree_before(&sparse->used, start);
    struct block *const whole = block_starting(model, first);
    add_block(model, heap_split(&sparse->heap, whole, (start - first) * UNIT_BYTES), NULL);
}

void model_free_range(struct model *model, size_t start, size_t size)
{
    const size_t end = start + size;
    cut_at(model, start);
    cut_at(model, end);
    while (start < end)
        start += free_block(model, block_starting(model, start));
}

void model_divide(struct model *model, const size_t *sizes, size_t count)
{
    struct partition whole;
    model_allocate(model, model->units, POLICY_FIRST, NULL, &whole);
    for (size_t i = 0, start = 0; i < count; start += sizes[i++] + MODEL_WALL_UNITS)
        model_free_range(model, start, sizes[i]);
    model->given_holes = sizes;
    model->given_count = count;
}

size_t model_partition_at(const struct model *model, size_t address)
{
    for (size_t i = 0, end = 0; i < model->given_count; i++) {
        end += model->given_holes[i] + MODEL_WALL_UNITS;
        if (address < end)
            return i + 1;
    }
    return 0;
}

struct moves {
    struct model *model;
    size_t blocks;
    size_t units;
};

static void note_move(void *context, struct block *from, struct block *to)
{
    struct moves *const moves = context;
    bit_tree_remove(&moves->model->sparse.used, start_of(moves->model, from));
    bit_tree_add(&moves->model->sparse.used, start_of(moves->model, to));
    link_block(to);
    moves->blocks++;
    moves->units += block_size(to) / UNIT_BYTES;
}

size_t model_compact(struct model *model)
{
    struct moves moves = {.model = model};
    heap_compact(&model->sparse.heap, &(struct compaction){.kept_bytes = sizeof(struct label),
                                                           .moved = note_move,
                                                           .context = &moves});
    sparse_tidy(&model->sparse, moves.blocks);
    if (moves.blocks > 0)
        model->given_count = 0;
    return moves.units;
}

bool model_walk(const struct model *model, struct partition *part)
{
    const size_t start = part->start + part->size;
    if (start == model->units)
        return false;
    *part = partition_of(model, block_starting(model, start));
    return true;
}

bool model_walk_holes(const struct model *model, struct partition *part)
{
    const struct hole *const hole = hole_from(model, part->start + part->size);
    if (hole != NULL)
        *part = partition_of(model, hole);
    return hole != NULL;
}

bool model_rover(const struct model *model, size_t *start)
{
    const struct hole *const rover = model->sparse.heap.rover;
    if (rover != NULL)
        *start = start_of(model, rover);
    return rover != NULL;
}

size_t model_free_units(const struct model *model)
{
    return model->sparse.heap.hole_bytes / UNIT_BYTES;
}

size_t model_largest_hole(struct model *model)
{
    struct heap *const heap = &model->sparse.heap;
    return heap->holes > 0 ? hole_size(index_largest(heap)) / UNIT_BYTES : 0;
}
