/* Allocation patterns. Each returns a sum of what it read back, the same under any allocator. */
#ifndef FITALLOC_BENCH_PATTERNS_H
#define FITALLOC_BENCH_PATTERNS_H

#include <stdint.h>
#include <stdlib.h>
#include <time.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

uint64_t small_pairs(void);
uint64_t random_lifetimes(void);
uint64_t large_blocks(void);
uint64_t realloc_growth(void);
uint64_t phases(void);
uint64_t chunks(void);
uint64_t scattered_frees(void);

uint64_t producer_consumer(void);
uint64_t pipeline(void);
uint64_t handoff(void);
uint64_t oversubscribed(void);
uint64_t false_sharing(void);

uint64_t mixed_exchange(void);
uint64_t crowd(void);

/* These run on any number of threads, each of which does the same work from its own seed. */
uint64_t line_aligned(uint64_t random);
uint64_t page_aligned(uint64_t random);
uint64_t big_buffers(uint64_t random);
uint64_t medium_blocks(uint64_t random);
uint64_t trees(uint64_t random);
uint64_t shuffled_frees(uint64_t random);
uint64_t resized_blocks(uint64_t random);
uint64_t collected_blocks(uint64_t random);
uint64_t on_threads(size_t count, uint64_t (*work)(uint64_t random));

uint64_t huge_realloc(void);
uint64_t sparse_calloc(void);

/* Nanoseconds of wall time for a request and its free, with all the threads at it. */
double sweep_cell(size_t size, size_t alignment, size_t threads);

/* Nanoseconds for a request and its free among `holes` holes. */
uint64_t among_holes(size_t holes);

static inline uint64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static inline uint32_t random_below(uint64_t *state, uint32_t bound)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((*state >> 32) * bound >> 32);
}

/* From 8 bytes to 16 << `doublings`, each doubling as likely as the next. */
static inline size_t random_size(uint64_t *state, uint32_t doublings)
{
    const uint32_t low = 8U << random_below(state, doublings + 1);
    return low + random_below(state, low);
}

static inline void *must(void *memory)
{
    if (memory == NULL)
        abort();
    return memory;
}

/* A block that holds its size, with every page touched. */
static inline uint64_t *make_block(size_t size)
{
    uint64_t *const block = must(malloc(size));
    for (size_t at = 4096; at < size; at += 4096)
        ((char *)block)[at] = 1;
    *block = size;
    return block;
}

static inline uint64_t drop_block(uint64_t *block)
{
    const uint64_t size = block != NULL ? *block : 0;
    free(block);
    return size;
}

static inline uint64_t drop_blocks(uint64_t **blocks, size_t count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += drop_block(blocks[i]);
    return sum;
}

/* Replaces random blocks of a set, `steps` times. */
static inline uint64_t churn(uint64_t **blocks, uint32_t count, size_t steps, uint32_t doublings,
                             uint64_t *random)
{
    uint64_t sum = 0;
    /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the caller frees them */
    for (size_t step = 0; step < steps; step++) {
        uint64_t **const slot = &blocks[random_below(random, count)];
        sum += drop_block(*slot);
        *slot = make_block(random_size(random, doublings));
    }
    return sum;
}

#endif
