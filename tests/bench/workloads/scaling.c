/* Patterns that run on one thread and on two, with the same work for each. */
#include "patterns.h"

static uint64_t replace(uint64_t random, uint32_t count, size_t steps, uint32_t least,
                        uint32_t most, size_t alignment)
{
    uint64_t **const blocks = must(calloc(count, sizeof *blocks));
    uint64_t sum = 0;
    for (size_t step = 0; step < steps; step++) {
        uint64_t **const slot = &blocks[random_below(&random, count)];
        const size_t size = least + random_below(&random, most - least + 1);
        sum += drop_block(*slot);
        *slot = must(alignment > 0 ? aligned_alloc(alignment, size) : malloc(size));
        **slot = size;
    }
    sum += drop_blocks(blocks, count);
    free(blocks);
    return sum;
}

uint64_t line_aligned(uint64_t random)
{
    return replace(random, 4096, 4000000, 8, KIB, 64);
}

uint64_t page_aligned(uint64_t random)
{
    return replace(random, 512, 3000000, 4 * KIB, 16 * KIB, 4 * KIB);
}

uint64_t big_buffers(uint64_t random)
{
    return replace(random, 128, 3000000, 32 * KIB, 256 * KIB, 0);
}

uint64_t medium_blocks(uint64_t random)
{
    return replace(random, 1024, 3000000, KIB, 30 * KIB, 0);
}

struct node {
    struct node *children[2];
    uint64_t value;
};

/* NOLINTBEGIN(misc-no-recursion) */
static struct node *plant(size_t count, uint64_t value)
{
    if (count == 0)
        return NULL;
    struct node *const node = must(malloc(sizeof *node + 8));
    node->value = value;
    node->children[0] = plant((count - 1) / 2, value * 2);
    node->children[1] = plant(count / 2, value * 2 + 1);
    return node;
}

static uint64_t fell(struct node *node)
{
    if (node == NULL)
        return 0;
    const uint64_t sum = node->value + fell(node->children[0]) + fell(node->children[1]);
    free(node);
    return sum;
}
/* NOLINTEND(misc-no-recursion) */

uint64_t trees(uint64_t random)
{
    uint64_t sum = 0;
    for (size_t round = 0; round < 20; round++)
        sum += fell(plant(500000, random));
    return sum;
}

uint64_t shuffled_frees(uint64_t random)
{
    enum {
        COUNT = 1000000,
        ROUNDS = 4
    };
    uint64_t **const blocks = must(malloc(COUNT * sizeof *blocks));
    uint64_t sum = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        for (uint32_t i = 0; i < COUNT; i++) {
            const uint32_t place = random_below(&random, i + 1);
            uint64_t *const block = make_block(16 + random_below(&random, 64));
            blocks[i] = place < i ? blocks[place] : block;
            blocks[place] = block;
        }
        sum += drop_blocks(blocks, COUNT);
    }
    free(blocks);
    return sum;
}

/* Each block starts small, grows by doubling to a few KiB, and is then shrunk to fit. */
uint64_t resized_blocks(uint64_t random)
{
    enum {
        COUNT = 10000,
        STEPS = 600000
    };
    uint64_t **const blocks = must(calloc(COUNT, sizeof *blocks));
    uint64_t sum = 0;
    for (size_t step = 0; step < STEPS; step++) {
        uint64_t **const slot = &blocks[random_below(&random, COUNT)];
        const size_t needed = random_size(&random, 9);
        sum += drop_block(*slot);
        *slot = make_block(64);
        for (size_t size = 128; size < 4 * needed; size *= 2)
            *slot = must(realloc(*slot, size));
        *slot = must(realloc(*slot, needed));
    }
    sum += drop_blocks(blocks, COUNT);
    free(blocks);
    return sum;
}

/* As under a collector: half of the blocks die at each sweep, and new ones take their places. */
uint64_t collected_blocks(uint64_t random)
{
    enum {
        COUNT = 150000,
        ROUNDS = 30
    };
    uint64_t **const blocks = must(calloc(COUNT, sizeof *blocks));
    uint64_t sum = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < COUNT; i++)
            blocks[i] = blocks[i] != NULL ? blocks[i] : make_block(16 + random_below(&random, 240));
        for (size_t i = 0; i < COUNT; i++) {
            if (round + 1 == ROUNDS || random_below(&random, 2) == 0) {
                sum += drop_block(blocks[i]);
                blocks[i] = NULL;
            }
        }
    }
    free(blocks);
    return sum;
}
