/* The indexed engine against a model that walks a plain list, step by step. */
#include "heap_fixture.h"

#include <stdlib.h>
#include <string.h>

#define SLOTS 300
#define STEPS 2500
#define NONE SIZE_MAX
#define ROOM ((size_t)256 << 20)

struct extent {
    size_t start;
    size_t size;
};

/* The holes in address order. The rover is a position among them. */
static struct model {
    struct extent holes[SLOTS + 2];
    size_t count;
    size_t rover;
    size_t size;
    bool grows;
} model;

static size_t end_of(struct extent extent)
{
    return extent.start + extent.size;
}

static size_t model_choose(enum policy policy, size_t size)
{
    size_t chosen = NONE;
    for (size_t step = 0; step < model.count; step++) {
        const size_t i = policy == POLICY_NEXT ? (model.rover + step) % model.count : step;
        const size_t own = model.holes[i].size;
        if (own >= size &&
            (chosen == NONE || (policy == POLICY_BEST && own < model.holes[chosen].size) ||
             (policy == POLICY_WORST && own > model.holes[chosen].size)))
            chosen = i;
    }
    return chosen;
}

static void model_remove(size_t i)
{
    memmove(&model.holes[i], &model.holes[i + 1], (--model.count - i) * sizeof model.holes[0]);
    if (model.rover > i)
        model.rover--;
    if (model.rover >= model.count)
        model.rover = 0;
}

static void model_merge_with_next(size_t i)
{
    if (i + 1 >= model.count || end_of(model.holes[i]) != model.holes[i + 1].start)
        return;
    model.holes[i].size += model.holes[i + 1].size;
    if (model.rover == i + 1)
        model.rover = i;
    model_remove(i + 1);
}

static void model_free(struct extent freed)
{
    size_t i = 0;
    while (i < model.count && model.holes[i].start < freed.start)
        i++;
    memmove(&model.holes[i + 1], &model.holes[i], (model.count - i) * sizeof model.holes[0]);
    model.holes[i] = freed;
    if (model.count++ > 0 && model.rover >= i)
        model.rover++;
    model_merge_with_next(i);
    if (i > 0)
        model_merge_with_next(i - 1);
}

static struct extent model_take(size_t i, size_t size)
{
    struct extent *const hole = &model.holes[i];
    const struct extent taken = {hole->start, hole->size - size < BLOCK_MIN ? hole->size : size};
    hole->start += taken.size;
    hole->size -= taken.size;
    if (hole->size == 0)
        model_remove(i);
    return taken;
}

static struct extent model_allocate(enum policy policy, size_t size)
{
    size_t i = model_choose(policy, size);
    if (i == NONE && model.grows) {
        const bool has_tail = model.count > 0 && end_of(model.holes[model.count - 1]) == model.size;
        const size_t lack = size - (has_tail ? model.holes[model.count - 1].size : 0);
        const struct extent added = {model.size, (lack + 65535) / 65536 * 65536};
        model.size += added.size;
        model_free(added);
        i = model.count - 1;
    }
    if (i == NONE)
        return (struct extent){NONE, 0};
    if (policy == POLICY_NEXT)
        model.rover = (i + 1) % model.count;
    return model_take(i, size);
}

/* False if the block cannot stay where it is. */
static bool model_resize(struct extent *block, size_t size)
{
    if (size + BLOCK_MIN <= block->size) {
        model_free((struct extent){block->start + size, block->size - size});
        block->size = size;
    }
    for (size_t i = 0; i < model.count && size > block->size; i++) {
        if (model.holes[i].start == end_of(*block) && block->size + model.holes[i].size >= size)
            block->size += model_take(i, size - block->size).size;
    }
    return size <= block->size;
}

static void assert_agreement(const struct heap *heap)
{
    assert_int_equal(heap_check(heap).kind, FAULT_NONE);
    assert_int_equal(heap->fault.kind, FAULT_NONE);
    assert_int_equal(heap->size, model.size);
    assert_int_equal(heap->holes, model.count);
    const struct hole *hole = heap->rover;
    for (size_t step = 0; step < model.count; step++, hole = hole->next) {
        const struct extent wanted = model.holes[(model.rover + step) % model.count];
        assert_int_equal(heap_offset(heap, hole), wanted.start);
        assert_int_equal(hole_size(hole), wanted.size);
    }
}

/* Few distinct sizes make ties and exact fits; the large ones reach the ranks and upper nodes. */
static size_t random_size(uint64_t *random)
{
    static const size_t most_units[] = {4, 4, 12, 40, 40, 300, 5000};
    const size_t most = most_units[heap_fixture_random(random) % 7];
    return BLOCK_MIN + heap_fixture_random(random) % most * BLOCK_UNIT;
}

static void step(struct heap *heap, struct extent *slot, uint64_t *random)
{
    const size_t size = random_size(random);
    if (slot->size == 0) {
        /* Best fit's index can serve every policy, as a region's does. */
        const bool guest = heap->policy == POLICY_BEST && heap_fixture_random(random) % 4 == 0;
        const enum policy policy =
            guest ? heap_fixture_random(random) % POLICY_COUNT : heap->policy;
        const struct block *const block = heap_allocate(heap, size, BLOCK_UNIT, policy);
        *slot = model_allocate(policy, size);
        assert_int_equal(block != NULL ? heap_offset(heap, block) : NONE, slot->start);
        assert_int_equal(block != NULL ? block_size(block) : 0, slot->size);
    } else if (heap_fixture_random(random) % 4 == 0) {
        struct block *const block = block_at(heap->base, slot->start);
        assert_int_equal(heap_resize_in_place(heap, block, size), model_resize(slot, size));
        assert_int_equal(block_size(block), slot->size);
    } else {
        assert_non_null(heap_free(heap, block_at(heap->base, slot->start)));
        model_free(*slot);
        slot->size = 0;
    }
}

static void run(enum policy policy, uint64_t seed, size_t size, size_t room)
{
    struct heap_fixture fixture;
    heap_fixture_open(&fixture, policy, size, room);
    model = (struct model){.size = size, .grows = room > size};
    if (size > 0)
        model_free((struct extent){0, size});

    struct extent slots[SLOTS] = {{0}};
    for (size_t i = 0; i < STEPS; i++) {
        step(&fixture.heap, &slots[heap_fixture_random(&seed) % SLOTS], &seed);
        assert_agreement(&fixture.heap);
    }
    heap_fixture_close(&fixture);
}

static void agrees_while_growing(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 3 * POLICY_COUNT; seed++)
        run(seed % POLICY_COUNT, seed, 0, ROOM);
}

static void agrees_when_often_full(void **state)
{
    (void)state;
    static const size_t sizes[] = {256, 1024, 16400, 300000};
    for (uint64_t seed = 0; seed < 4 * POLICY_COUNT; seed++)
        run(seed % POLICY_COUNT, 100 + seed, sizes[seed / POLICY_COUNT],
            sizes[seed / POLICY_COUNT]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_while_growing),
        cmocka_unit_test(agrees_when_often_full),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
