/* Memory goes back to the system, and is not taken without need. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "scenario.h"

#include <sys/mman.h>

#define HUGE_BLOCK (256 * MIB)
/* A huge page at each end of a block may stay, and the index takes a little. */
#define SLACK (6 * MIB)
/* A hole's links at its start, and its size at its end. */
#define HOLE_RECORD_BYTES 64

static size_t resident_pages_within(uintptr_t start, size_t size)
{
    const size_t page = page_size();
    size_t count = 0;
    for (uintptr_t at = (start + page - 1) / page * page; at + page <= start + size; at += page) {
        unsigned char state = 0;
        CHECK(mincore((void *)at, page, &state) == 0 || errno == ENOMEM);
        count += state & 1;
    }
    return count;
}

SCENARIO(a_freed_huge_block_leaves_at_once)
{
    const size_t before = resident_bytes();
    void *const block = filled(HUGE_BLOCK, 'a');
    CHECK(resident_bytes() >= HUGE_BLOCK);
    free(block);
    CHECK_AT_MOST(resident_bytes(), before + SLACK);
}

/* Twice, since a page that has been returned once must be returned again. */
SCENARIO(a_freed_huge_block_leaves_from_below_a_live_one)
{
    const size_t before = resident_bytes();
    for (int round = 0; round < 2; round++) {
        char *const block = filled(HUGE_BLOCK, 'a');
        char *const above = round == 0 ? filled(MIB, 'b') : NULL;
        CHECK(round > 0 || above > block);
        free(block);
        CHECK_AT_MOST(resident_bytes(), before + MIB + SLACK);
    }
}

SCENARIO(a_shrunk_huge_block_leaves_at_once)
{
    const size_t before = resident_bytes();
    char *const block = filled(HUGE_BLOCK, 'a');
    CHECK(realloc(opaque(block), 100) == block && holds(block, 100, 'a'));
    CHECK_AT_MOST(resident_bytes(), before + SLACK);
}

static size_t trimmed_size(size_t place)
{
    return page_size() + place * 997 % (12 * page_size());
}

SCENARIO(malloc_trim_returns_every_whole_free_page)
{
    static char *blocks[1000];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = filled(trimmed_size(i), 'a');
    for (size_t i = 0; i < COUNT(blocks); i += 2)
        free(blocks[i]);
    CHECK(malloc_trim(0) == 1);
    for (size_t i = 0; i < COUNT(blocks); i += 2) {
        const size_t inner = trimmed_size(i) - 2 * HOLE_RECORD_BYTES;
        CHECK(resident_pages_within((uintptr_t)blocks[i] + HOLE_RECORD_BYTES, inner) == 0);
        CHECK(holds(blocks[i + 1], trimmed_size(i + 1), 'a'));
    }
    CHECK(malloc_trim(0) == 0);
}

SCENARIO(malloc_trim_empties_the_caches)
{
    static void *blocks[200000];
    uint64_t random = 1;
    memset(blocks, 0, sizeof blocks);
    const size_t before = resident_bytes();
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = filled(1 + next_random(&random) % 400, 'a');
    /* Out of order, so that the blocks left in caches lie all over the arena. */
    for (size_t i = 0; i < COUNT(blocks); i++)
        free(blocks[i * 7919 % COUNT(blocks)]);
    malloc_trim(0);
    CHECK_AT_MOST(resident_bytes(), before + MIB);
}

SCENARIO(a_two_gib_calloc_touches_nothing)
{
    const size_t size = 2 * GIB;
    const size_t before = resident_bytes();
    for (int round = 0; round < 2; round++) {
        char *const block = calloc(size, 1);
        CHECK(block != NULL);
        CHECK_AT_MOST(resident_bytes(), before + SLACK);
        CHECK(block[0] == 0 && block[size / 2] == 0 && block[size - 1] == 0);
        block[0] = block[size / 2] = block[size - 1] = 1;
        free(block);
    }
}

static void grow_buffer(size_t steps_between_others, size_t other_size)
{
    const size_t final_size = 16 * MIB;
    uint64_t *buffer = NULL;
    size_t copied = 0;
    for (size_t words = 0; words < final_size / sizeof *buffer; words++) {
        const uintptr_t old = (uintptr_t)buffer;
        buffer = realloc(buffer, (words + 1) * sizeof *buffer);
        CHECK(buffer != NULL);
        copied += (uintptr_t)buffer == old ? 0 : words * sizeof *buffer;
        CHECK_AT_MOST(copied, 6 * final_size);
        buffer[words] = words;
        if (words % steps_between_others == 0)
            CHECK(malloc(other_size) != NULL);
    }
    for (size_t word = 0; word < final_size / sizeof *buffer; word++)
        CHECK(buffer[word] == word);
}

SCENARIO(a_buffer_growing_among_small_blocks_is_seldom_copied)
{
    grow_buffer(8, 24);
}

SCENARIO(a_buffer_growing_among_large_blocks_is_seldom_copied)
{
    grow_buffer(1024, 40000);
}
SCENARIO(a_moved_sparse_block_stays_sparse)
{
    char *block = calloc(1, HUGE_BLOCK);
    CHECK(block != NULL && malloc(MIB) != NULL);
    block[0] = block[HUGE_BLOCK / 2] = block[HUGE_BLOCK - 1] = 'a';
    const size_t before = resident_bytes();
    block = realloc(block, 2 * HUGE_BLOCK);
    CHECK_AT_MOST(resident_bytes(), before + SLACK);
    CHECK(block[0] == 'a' && block[HUGE_BLOCK / 2] == 'a' && block[HUGE_BLOCK - 1] == 'a');
    CHECK(holds(block + 1, MIB, 0));
}

/* The move returns the old block's pages, and then the hole's links are written on the first. */
SCENARIO(calloc_clears_where_a_moved_block_began)
{
    const size_t size = 8 * MIB;
    char *const first = malloc(1);
    CHECK(malloc(page_size() - (uintptr_t)(first + 32) % page_size() - 8) != NULL);
    char *const block = filled(size, 'a');
    CHECK(is_aligned(block, page_size()) && malloc(MIB) != NULL);
    CHECK(holds(realloc(opaque(block), 4 * size), size, 'a'));
    char *const cleared = calloc(1, size);
    CHECK(cleared == block && holds(cleared, size, 0));
}

SCENARIO(sparse_buffers_get_no_huge_pages)
{
    const size_t count = 200;
    const size_t before = resident_bytes();
    for (size_t i = 0; i < count; i++)
        *(char *)malloc(MIB) = 'a';
    CHECK_AT_MOST(resident_bytes(), before + count * 3 * page_size() + SLACK);
}

/* No later block fits the holes that the first ones leave, so the arena grows past them. */
SCENARIO(idle_pages_go_back_before_a_new_peak)
{
    static char *blocks[400];
    const size_t size = 128 * KIB;
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = filled(i % 2 == 0 ? size : 40 * KIB, 'a');
    const size_t before = resident_bytes();
    for (size_t i = 0; i < COUNT(blocks); i += 2)
        free(blocks[i]);
    for (size_t i = 0; i < COUNT(blocks) / 4; i++)
        filled(2 * size, 'b');
    CHECK_AT_MOST(resident_bytes(), before + 2 * SLACK);
}
/* The threads take turns, so that each first block is cut right after the other's. */
static void *settle_on_a_block(void *turns)
{
    void *block = NULL;
    for (int call = 0; call < 100; call++) {
        free(block);
        block = malloc(8);
        pthread_barrier_wait(turns);
    }
    return block;
}

SCENARIO(threads_do_not_settle_on_one_cache_line)
{
    pthread_barrier_t turns;
    CHECK(pthread_barrier_init(&turns, NULL, 2) == 0);
    warm(8);
    const pthread_t first = start_thread(settle_on_a_block, &turns);
    const pthread_t second = start_thread(settle_on_a_block, &turns);
    const intptr_t distance = (intptr_t)join_thread(first) - (intptr_t)join_thread(second);
    CHECK(labs(distance) >= 128);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
