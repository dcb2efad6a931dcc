#include "heap_fixture.h"
#include "core/index.h"
#include "core/policy.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#define MOST_BLOCKS 64

static void *map_sparse(size_t size)
{
    void *const memory = mmap(NULL, size, PROT_READ | PROT_WRITE,
                              MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    assert_ptr_not_equal(memory, MAP_FAILED);
    return memory;
}

static void map_index(struct heap_fixture *fixture, enum policy policy, size_t capacity)
{
    if (fixture->index != NULL)
        munmap(fixture->index, fixture->index_size);
    fixture->index_size = index_bytes(capacity, policy_needs_sizes(policy));
    fixture->index = map_sparse(fixture->index_size);
}

static bool resize(struct heap *heap, size_t size)
{
    struct heap_fixture *const fixture = (struct heap_fixture *)heap;
    if (size > fixture->room)
        return false;
    if (size > heap->index.capacity) {
        map_index(fixture, heap->policy, size * 2);
        heap_move_index(heap, fixture->index, size * 2);
    }
    return true;
}

void heap_fixture_open(struct heap_fixture *fixture, enum policy policy, size_t size, size_t room)
{
    static const struct heap_host host = {.resize = resize};
    *fixture = (struct heap_fixture){.memory = map_sparse(room + 2 * TAG_BYTES), .room = room};
    map_index(fixture, policy, size);
    heap_init(&fixture->heap, &(struct heap_setup){.base = fixture->memory + TAG_BYTES,
                                                   .size = size,
                                                   .secret = 7,
                                                   .policy = policy,
                                                   .index = fixture->index,
                                                   .capacity = size,
                                                   .host = room > size ? &host : NULL});
}

void heap_fixture_close(struct heap_fixture *fixture)
{
    munmap(fixture->memory, fixture->room + 2 * TAG_BYTES);
    munmap(fixture->index, fixture->index_size);
}

void heap_fixture_lay_out(struct heap_fixture *fixture, enum policy policy, const char *layout)
{
    size_t sizes[MOST_BLOCKS];
    bool is_hole[MOST_BLOCKS];
    size_t count = 0;
    size_t total = 0;
    for (char *end = NULL; *layout != '\0'; layout = end + (*end == ' '), count++) {
        is_hole[count] = *layout == 'h';
        total += sizes[count] = strtoul(layout + 1, &end, 10);
    }

    heap_fixture_open(fixture, policy, total, total);
    struct block *blocks[MOST_BLOCKS];
    for (size_t i = 0; i < count; i++)
        blocks[i] = heap_allocate(&fixture->heap, sizes[i], BLOCK_UNIT, policy);
    for (size_t i = 0; i < count; i++) {
        if (is_hole[i])
            assert_non_null(heap_free(&fixture->heap, blocks[i]));
    }
}

const char *heap_fixture_layout(const struct heap_fixture *fixture)
{
    static char text[MOST_BLOCKS * 24];
    const struct heap *const heap = &fixture->heap;
    assert_int_equal(heap_check(heap).kind, FAULT_NONE);
    size_t length = 0;
    text[0] = '\0';
    for (struct walk at = {0}; heap_walk(heap, &at) && length < sizeof text;)
        length += (size_t)snprintf(text + length, sizeof text - length, "%s%c%zu%s",
                                   length > 0 ? " " : "", "uhc"[at.state], at.size,
                                   hole_at(heap->base, at.offset) == heap->rover ? "*" : "");
    return text;
}
