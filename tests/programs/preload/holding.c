/* A few cached blocks must not keep many free pages resident, wherever they are cached and
 * whatever the program frees after them. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "clock.h"
#include "process.h"
#include "scenario.h"

#define PAGES 11000
#define KINDS 3

static void *blocks[1500000];
static void *survivors[PAGES];
static void *buffers[2];

static void free_each(void **list, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free(list[i]);
}

/* Leaves a block on each of many pages, of a few sizes from `least` on. */
static void strand(size_t least)
{
    for (size_t i = 0; i < COUNT(buffers); i++)
        buffers[i] = filled(24 * MIB, 'a');
    size_t count = 0;
    for (size_t page = 0; page < PAGES; page++) {
        const size_t size = least + page * KINDS / PAGES * 16;
        survivors[page] = filled(size - 8, 'a');
        for (size_t i = 0; i < 4 * KIB / size; i++)
            blocks[count++] = filled(size - 8, 'a');
    }
    free_each(blocks, count);
    malloc_trim(0);
}

/* Gives the thread's cache room for blocks of that size, and leaves it empty. */
static void make_room(size_t size, size_t most)
{
    for (size_t count = 256; count <= most; count += count / 4) {
        for (size_t i = 0; i < count; i++)
            blocks[i] = opaque(malloc(size - 8));
        free_each(blocks, count);
    }
    for (size_t i = 0; i < most; i++)
        opaque(malloc(size - 8));
}

static void strand_beside_wide_bins(void)
{
    strand(32);
    for (size_t kind = 0; kind < KINDS; kind++)
        make_room(32 + 16 * kind, 24000);
}

static void strand_beside_empty_stacks(void)
{
    /* Once every other one of these has been freed, the last probes have all found pages in use. */
    static void *crowded[100000];
    for (size_t i = 0; i < COUNT(crowded); i++)
        crowded[i] = filled(100, 'a');
    strand(1104);
    make_room(8 * KIB, 2000);
    for (size_t i = 0; i < COUNT(crowded); i += 2)
        free(crowded[i]);
}

static void check_sleeper(void)
{
    const size_t asleep = resident_bytes();
    malloc_trim(0);
    CHECK_AT_MOST(asleep, resident_bytes() + mallinfo2().uordblks / 8 + 64 * MIB);
}

static void free_survivors_first(void)
{
    free_each(survivors, PAGES);
    free_each(buffers, COUNT(buffers));
    check_sleeper();
}

static void free_survivors_last(void)
{
    free_each(buffers, COUNT(buffers));
    free_each(survivors, PAGES);
    check_sleeper();
}

SCENARIO(survivors_in_the_depot_and_then_large_blocks)
{
    strand(32);
    free_survivors_first();
}

SCENARIO(survivors_in_wide_bins_and_then_large_blocks)
{
    strand_beside_wide_bins();
    free_survivors_first();
}

SCENARIO(survivors_on_the_stacks_and_then_large_blocks)
{
    strand_beside_empty_stacks();
    free_survivors_first();
}

SCENARIO(pending_survivors_and_then_large_blocks)
{
    strand(800);
    free_survivors_first();
}

SCENARIO(large_blocks_and_then_survivors_into_the_depot)
{
    strand(32);
    free_survivors_last();
}

SCENARIO(large_blocks_and_then_survivors_into_wide_bins)
{
    strand_beside_wide_bins();
    free_survivors_last();
}

SCENARIO(large_blocks_and_then_survivors_onto_the_stacks)
{
    strand_beside_empty_stacks();
    free_survivors_last();
}

SCENARIO(survivors_and_then_large_blocks_that_shrink)
{
    strand(32);
    free_each(survivors, PAGES);
    for (size_t i = 0; i < COUNT(buffers); i++)
        CHECK(realloc(buffers[i], MIB) == buffers[i]);
    check_sleeper();
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
