#include "sim/sparse.h"

#include "core/index.h"
#include "os/memory.h"
#include "support/sparse_pages.h"

/* An arena up to this size may as well become resident. */
#define SWEPT_ARENA_MIN ((size_t)64 << 20)
#define SWEEP_INTERVAL ((size_t)4096)

bool sparse_open(struct sparse *sparse, size_t bytes, enum policy policy)
{
    const size_t tree_at = index_bytes(bytes, true);
    const size_t books =
        align_up(tree_at + bit_tree_place(NULL, NULL, bytes / BLOCK_MIN), memory_page_size());
    const size_t total = books + TAG_BYTES + bytes + TAG_BYTES;
    char *const mapping = sparse_map(0, total);
    if (mapping == NULL)
        return false;

    *sparse = (struct sparse){.mapping = mapping,
                              .books_bytes = books,
                              .mapping_bytes = total,
                              .changes_until_sweep = SWEEP_INTERVAL};
    bit_tree_place(&sparse->used, mapping + tree_at, bytes / BLOCK_MIN);
    heap_init(&sparse->heap, &(struct heap_setup){
                                 .base = mapping + books + TAG_BYTES,
                                 .size = bytes,
                                 .policy = policy,
                                 .any_policy = true,
                                 .index = mapping,
                                 .capacity = bytes,
                             });
    return true;
}

void sparse_close(struct sparse *sparse)
{
    memory_unmap(sparse->mapping, sparse->mapping_bytes);
}

/* Returns how many blocks there are. */
static size_t sweep(struct sparse *sparse)
{
    struct heap *const heap = &sparse->heap;
    if (memory_discard(sparse->mapping, sparse->books_bytes))
        heap_move_index(heap, sparse->mapping, heap->size);
    size_t blocks = 0;
    for (struct walk at = {0}; heap_walk(heap, &at); blocks++) {
        sparse_discard_inside(heap, &at);
        if (at.state == BLOCK_USED)
            bit_tree_add(&sparse->used, at.offset / BLOCK_MIN);
    }
    return blocks;
}

void sparse_tidy(struct sparse *sparse, size_t changes)
{
    if (changes < sparse->changes_until_sweep)
        sparse->changes_until_sweep -= changes;
    else if (sparse->heap.size > SWEPT_ARENA_MIN)
        sparse->changes_until_sweep = SWEEP_INTERVAL + sweep(sparse);
}
