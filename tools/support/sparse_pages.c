#include "support/sparse_pages.h"

#include "core/hole.h"
#include "os/memory.h"

#include <sys/mman.h>

void *sparse_map(uintptr_t hint, size_t size)
{
    void *const memory = mmap((void *)hint, size, PROT_READ | PROT_WRITE,
                              MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        return NULL;
    memory_prefer_huge_pages(memory, size, false);
    return memory;
}

void sparse_discard_inside(const struct heap *heap, const struct walk *at)
{
    const char *const start = heap->base + at->offset;
    memory_discard_between(start + HOLE_HEAD_BYTES, start + at->size - HOLE_FOOTER_BYTES);
}
