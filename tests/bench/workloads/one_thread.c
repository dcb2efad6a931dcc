#include "patterns.h"

#include <string.h>

/* A few small blocks at a time, freed at once. */
uint64_t small_pairs(void)
{
    enum {
        ROUNDS = 6000000,
        AT_ONCE = 4
    };
    uint64_t random = 1;
    uint64_t sum = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        uint64_t *blocks[AT_ONCE];
        for (size_t i = 0; i < AT_ONCE; i++)
            blocks[i] = make_block(8 + random_below(&random, 248));
        sum += drop_blocks(blocks, AT_ONCE);
    }
    return sum;
}

/* 200,000 live blocks of up to 2 KiB, of which a fiftieth turn over much faster than the rest. */
uint64_t random_lifetimes(void)
{
    enum {
        LIVE = 200000,
        ROUNDS = 1000,
        STEPS = 1000,
        DOUBLINGS = 7
    };
    uint64_t **const blocks = must(calloc(LIVE, sizeof *blocks));
    uint64_t random = 2;
    uint64_t sum = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        sum += churn(blocks, LIVE, STEPS, DOUBLINGS, &random);
        sum += churn(blocks, LIVE / 50, STEPS, DOUBLINGS, &random);
    }
    sum += drop_blocks(blocks, LIVE);
    free(blocks);
    return sum;
}

uint64_t large_blocks(void)
{
    enum {
        LIVE = 8,
        STEPS = 60
    };
    uint64_t *blocks[LIVE] = {NULL};
    uint64_t random = 3;
    uint64_t sum = 0;
    for (size_t step = 0; step < STEPS; step++) {
        uint64_t **const slot = &blocks[random_below(&random, LIVE)];
        const size_t size = MIB + random_below(&random, 31 * MIB);
        sum += drop_block(*slot);
        *slot = memset(must(malloc(size)), 1, size);
    }
    sum += drop_blocks(blocks, LIVE);
    return sum;
}

/* Appends to several buffers in turn, reallocating to the exact size, or by half as much again. */
static uint64_t grow_buffers(size_t count, size_t final_size, size_t piece, int geometric)
{
    char **const buffers = must(calloc(count, sizeof *buffers));
    size_t capacity = 0;
    for (size_t length = 0; length < final_size; length += piece) {
        const int full = length + piece > capacity;
        if (full)
            capacity = length + piece + (geometric ? length / 2 : 0);
        for (size_t i = 0; i < count; i++) {
            if (full)
                buffers[i] = must(realloc(buffers[i], capacity));
            memset(buffers[i] + length, (int)i, piece);
        }
    }
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += (unsigned char)buffers[i][final_size / 2];
        free(buffers[i]);
    }
    free(buffers);
    return sum;
}

uint64_t realloc_growth(void)
{
    uint64_t sum = 0;
    for (size_t round = 0; round < 2; round++) {
        sum += grow_buffers(5000, 2048, 24, 0);
        sum += grow_buffers(64, MIB / 4, 200, 0);
        sum += grow_buffers(32, MIB, 4096, 1);
        sum += grow_buffers(2, 32 * MIB, 65536, 1);
    }
    return sum;
}

uint64_t huge_realloc(void)
{
    return grow_buffers(2, 300 * MIB, MIB, 0);
}

uint64_t sparse_calloc(void)
{
    uint64_t sum = 0;
    for (size_t round = 0; round < 2000; round++) {
        char *const table = must(calloc(40, MIB));
        sum += (uint64_t)++table[round * 9973];
        free(table);
    }
    return sum;
}

/* Each phase fills 32 MiB with blocks of its own range of sizes, and one in 50 outlives it. */
uint64_t phases(void)
{
    enum {
        PHASES = 12,
        MOST = 2000000,
        SURVIVAL = 50
    };
    static const uint32_t least_sizes[] = {32, 400, 96, 3000, 200, 20000};
    uint64_t **const blocks = must(malloc(MOST * sizeof *blocks));
    uint64_t random = 4;
    uint64_t sum = 0;
    size_t survivors = 0;
    for (size_t phase = 0; phase < PHASES; phase++) {
        const uint32_t least = least_sizes[phase % 6];
        size_t count = survivors;
        for (size_t bytes = 0; bytes < 32 * MIB; bytes += *blocks[count++])
            blocks[count] = make_block(least + random_below(&random, least));
        for (size_t i = survivors; i < count; i++) {
            if (random_below(&random, SURVIVAL) == 0)
                blocks[survivors++] = blocks[i];
            else
                sum += drop_block(blocks[i]);
        }
    }
    while (survivors > 0)
        sum += drop_block(blocks[--survivors]);
    free(blocks);
    return sum;
}

/* A heap that grows to 250 MiB by chunks of 8 to 512 KiB, as under a bump allocator. */
uint64_t chunks(void)
{
    enum {
        COUNT = 1000
    };
    uint64_t *blocks[COUNT];
    uint64_t random = 5;
    for (size_t i = 0; i < COUNT; i++) {
        const size_t size = 8192 + random_below(&random, 504 * 1024);
        blocks[i] = memset(must(malloc(size)), 1, size);
    }
    return drop_blocks(blocks, COUNT);
}

/* 250 MiB of blocks of 1 to 4 KiB, freed in random order, as when a large hash table goes. */
uint64_t scattered_frees(void)
{
    enum {
        COUNT = 100000
    };
    uint64_t **const blocks = must(calloc(COUNT, sizeof *blocks));
    uint64_t random = 6;
    for (uint32_t i = 0; i < COUNT; i++) {
        const uint32_t place = random_below(&random, i + 1);
        blocks[i] = blocks[place];
        blocks[place] = make_block(1024 + random_below(&random, 3072));
    }
    const uint64_t sum = drop_blocks(blocks, COUNT);
    free(blocks);
    return sum;
}

/* Holes of 32 to 272 bytes between live blocks, and requests of the same sizes. */
uint64_t among_holes(size_t holes)
{
    enum {
        REQUESTS = 2000000,
        AT_ONCE = 8
    };
    uint64_t **const blocks = must(calloc(2 * holes + 1, sizeof *blocks));
    uint64_t random = 5;
    for (size_t i = 0; i <= 2 * holes; i++)
        blocks[i] = make_block(i % 2 == 0 ? 24 : 24 + 16 * random_below(&random, 16));
    for (size_t i = 0; i < holes; i++)
        drop_block(blocks[2 * i + 1]);

    uint64_t *held[AT_ONCE] = {NULL};
    const uint64_t began = nanoseconds();
    for (size_t i = 0; i < REQUESTS; i++) {
        drop_block(held[i % AT_ONCE]);
        held[i % AT_ONCE] = make_block(24 + 16 * random_below(&random, 16));
    }
    const uint64_t each = (nanoseconds() - began) / REQUESTS;
    free(blocks);
    return each;
}
