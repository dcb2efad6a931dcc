#include "sim/sparse.h"

#include "core/hole.h"
#include "core/walk.h"
#include "os/memory.h"

#include <sys/mman.h>

/* An arena up to this size may as well become resident. */
#define SWEPT_ARENA_MIN ((size_t)64 << 20)
#define SWEEP_INTERVAL ((size_t)4096)

bool sparse_open(struct sparse *sparse, size_t bytes, enum policy policy)
{
    const size_t tree_at = index_bytes(bytes, true);
    const size_t books =
        align_up(tree_at + bit_tree_place(NULL, NULL, bytes / BLOCK_MIN), memory_page_size());
    const size_t total = books + TAG_BYTES + bytes + TAG_BYTES;
    char *const mapping = mmap(NULL, total, PROT_READ | PROT_WRITE,
                               MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapping == MAP_FAILED)
        return false;
    memory_prefer_huge_pages(mapping, total, false);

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

static void discard_inside(const struct heap *heap, const struct walk *at, size_t page)
{
    const uintptr_t start = (uintptr_t)heap->base + at->offset;
    const uintptr_t from = align_up(start + HOLE_HEAD_BYTES, page);
    const uintptr_t to = align_down(start + at->size - HOLE_FOOTER_BYTES, page);
    if (from < to)
        memory_discard((void *)from, to - from);
}

/* Returns how many blocks there are. */
static size_t sweep(struct sparse *sparse)
{
    struct heap *const heap = &sparse->heap;
    if (memory_discard(sparse->mapping, sparse->books_bytes))
        heap_move_index(heap, sparse->mapping, heap->size);
    const size_t page = memory_page_size();
    size_t blocks = 0;
    for (struct walk at = {0}; heap_walk(heap, &at); blocks++) {
        discard_inside(heap, &at, page);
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
