/* Things that programs do to their process, and that glibc's malloc takes in its stride. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "process.h"
#include "scenario.h"

static void *use_every_path(void *unused)
{
    void *blocks[600];
    uint64_t random = 1;
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = filled((size_t)8 << next_random(&random) % 13, 'a');
    for (size_t i = 0; i < COUNT(blocks); i++)
        free(blocks[i]);
    return unused;
}

static void use_much(void)
{
    static void *blocks[400000];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = filled(100, 'a');
    char *const large = filled(8 * MIB, 'b');
    filled(MIB, 'c');
    free(realloc(large, 100 * MIB));
    free(calloc(8, MIB));
    CHECK(malloc(opaque_size(GIB << 10)) == NULL);
    for (size_t i = 0; i < COUNT(blocks); i++)
        free(blocks[i]);
    malloc_trim(0);
}

SCENARIO(a_sandbox_sees_only_the_calls_of_glibcs_malloc)
{
    enter_sandbox();
    pthread_t threads[40];
    for (size_t i = 0; i < COUNT(threads); i++)
        threads[i] = start_thread(use_every_path, NULL);
    use_much();
    for (size_t i = 0; i < COUNT(threads); i++)
        join_thread(threads[i]);
    in_child(use_much);
}

static void check_calloc_after_dirt(void)
{
    for (size_t size = 20 * KIB; size <= 100 * MIB; size *= 4) {
        for (int trims = 0; trims < 2; trims++) {
            char *const old = filled(size, 'a');
            filled(200 * KIB, 'b');
            memset(old, 0, size / 4);
            free(old);
            if (trims)
                malloc_trim(0);
            char *const fresh = calloc(size, 1);
            CHECK(fresh != NULL && holds(fresh, size, 0));
            free(fresh);
        }
    }
}

/* An emulator may answer madvise with success and do nothing. */
SCENARIO(calloc_is_zero_where_madvise_does_nothing)
{
    answer_call(SYS_madvise, 0);
    check_calloc_after_dirt();
}

SCENARIO(calloc_is_zero_where_madvise_is_refused)
{
    answer_call(SYS_madvise, EPERM);
    check_calloc_after_dirt();
}

static void check_moves(void)
{
    size_t size = 6 * MIB;
    char *block = filled(size, 'a');
    for (int step = 0; step < 4; step++, size *= 2) {
        filled(size / 8, 'b');
        block = realloc(block, 2 * size);
        CHECK(block != NULL && holds(block, size, 'a'));
        memset(block + size, 'a', size);
    }
    free(block);
}

SCENARIO(realloc_copies_where_mremap_is_refused)
{
    answer_call(SYS_mremap, EINVAL);
    check_moves();
}

SCENARIO(remapped_blocks_leave_no_mappings_behind)
{
    const size_t before = mapping_count();
    for (int round = 0; round < 3; round++)
        check_moves();
    CHECK_AT_MOST(mapping_count(), before + 4);
}

/* The kernel can fail half-way through a move of several mappings. */
SCENARIO(realloc_loses_nothing_near_the_limit_on_mappings)
{
    char *block = aligned_alloc(page_size(), 40 * MIB);
    memset(block, 'a', 40 * MIB);
    filled(MIB, 'b');
    for (size_t at = 0; at < 40 * MIB; at += 2 * MIB)
        CHECK(madvise(block + at, MIB, MADV_DONTDUMP) == 0);
    char *const room = malloc(200 * MIB);
    filled(MIB, 'c');
    free(room);
    /* Each protected page makes two mappings. Where the limit is far higher, it is not reached. */
    const size_t most = 2 * 70000 * page_size();
    char *const filler = reserve(NULL, most);
    size_t at = 0;
    while (at < most && mprotect(filler + at, page_size(), PROT_READ) == 0)
        at += 2 * page_size();
    for (size_t spare = 1; spare <= 8; spare++)
        CHECK(mprotect(filler + at - spare * 2 * page_size(), page_size(), PROT_NONE) == 0);
    block = realloc(block, 80 * MIB);
    CHECK(block != NULL && holds(block, 40 * MIB, 'a'));
}

SCENARIO(realloc_unlocks_nothing)
{
    char *const key = filled(32, 'k');
    char *const block = filled(4 * MIB + KIB, 'a');
    char *const above = filled(100 * KIB, 'b');
    CHECK(mlock(key, (size_t)(above - key)) == 0);
    CHECK(holds(realloc(block, 40 * MIB), 4 * MIB, 'a'));
    CHECK(madvise(key - (uintptr_t)key % page_size(), page_size(), MADV_COLD) != 0 &&
          errno == EINVAL);
}

static void nothing(void)
{
}

SCENARIO(fork_works_after_the_arena_has_outgrown_ram)
{
    const size_t count = ram_bytes() / (8 * MIB) * 11 / 10;
    void **const blocks = calloc(count, sizeof *blocks);
    for (size_t i = 0; i < count; i++)
        CHECK((blocks[i] = malloc(8 * MIB)) != NULL);
    for (size_t i = 0; i < count; i++)
        free(blocks[i]);
    in_child(nothing);

    /* The kernel's own answer decides, as it does under glibc. */
    const size_t absurd = 2 * ram_bytes();
    const bool is_refused =
        mmap(NULL, absurd, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED;
    CHECK((malloc(absurd) == NULL) == is_refused);
    CHECK((realloc(filled(MIB, 'a'), absurd) == NULL) == is_refused);
}

static char *small_blocks[60000];

static void check_small_blocks(void)
{
    for (size_t i = 0; i < COUNT(small_blocks); i++)
        CHECK(holds(small_blocks[i], 1000, 's'));
}

static char *large_block_below_another(void)
{
    char *const block = aligned_alloc(page_size(), 40 * MIB);
    filled(MIB, 'b');
    return block;
}

static void check_heap_is_usable(void)
{
    for (size_t i = 0; i < COUNT(small_blocks); i++)
        small_blocks[i] = filled(1000, 's');
    in_child(check_small_blocks);
}

SCENARIO(a_freed_large_block_leaves_no_advice)
{
    const int advices[] = {MADV_DONTFORK, MADV_WIPEONFORK, MADV_DONTDUMP};
    char *const block = large_block_below_another();
    for (size_t i = 0; i < COUNT(advices); i++)
        CHECK(madvise(block, 40 * MIB, advices[i]) == 0);
    free(block);
    check_heap_is_usable();
}

SCENARIO(a_freed_large_block_leaves_no_protection)
{
    char *const block = large_block_below_another();
    CHECK(mprotect(block, 20 * MIB, PROT_NONE) == 0 &&
          mprotect(block + 20 * MIB, 20 * MIB, PROT_READ) == 0);
    free(block);
    check_heap_is_usable();
}

SCENARIO(a_shrunk_large_block_leaves_no_advice)
{
    char *const block = large_block_below_another();
    CHECK(madvise(block + 20 * MIB, 20 * MIB, MADV_DONTFORK) == 0);
    CHECK(realloc(opaque(block), 19 * MIB) == block);
    check_heap_is_usable();
}

SCENARIO(a_freed_large_block_leaves_no_lock)
{
    char *const block = filled(200 * MIB, 'a');
    filled(100 * KIB, 'b');
    CHECK(mlock(block + 2 * page_size(), page_size()) == 0);
    free(block);
    CHECK_AT_MOST(resident_bytes(), 8 * MIB);
}

SCENARIO(locked_pages_do_not_hold_their_neighbours)
{
    char *const block = filled(24 * MIB, 'a');
    filled(100 * KIB, 'b');
    const size_t before = anonymous_bytes();
    for (size_t at = MIB; at < 24 * MIB; at += MIB)
        CHECK(mlock(block + at, 1) == 0);
    free(block);
    malloc_trim(0);
    CHECK_AT_MOST(anonymous_bytes(), before - 24 * MIB + 256 * KIB);
}

/* WebAssembly runtimes reserve about 10 GiB for each instance, wherever the kernel likes. */
SCENARIO(the_arena_grows_among_reservations)
{
    filled(1, 'a');
    for (int i = 0; i < 2200; i++)
        reserve(NULL, 10 * GIB);
    for (int i = 0; i < 48; i++)
        CHECK(malloc(256 * MIB) != NULL);
}

static void check_obstacles(size_t block_size)
{
    char *const start = (char *)((uintptr_t)filled(1, 'a') / MIB * MIB);
    char *const near = reserve(start + 8 * MIB, MIB);
    CHECK(near != MAP_FAILED && mprotect(near, MIB, PROT_READ | PROT_WRITE) == 0);
    CHECK(reserve(start + 30 * MIB, 10 * GIB) != MAP_FAILED);
    memset(near, 'm', MIB);
    const size_t count = 64 * MIB / block_size;
    char **const blocks = calloc(count, sizeof *blocks);
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < count; i++)
            blocks[i] = filled(block_size, 'a');
        CHECK_AT_MOST(mallinfo2().arena, 256 * MIB);
        for (size_t i = 0; i < count; i++)
            free(blocks[i]);
        malloc_trim(0);
    }
    CHECK(holds(near, MIB, 'm'));
    CHECK_AT_MOST(mallinfo2().uordblks, 2 * MIB);
    CHECK_AT_MOST(resident_bytes(), 8 * MIB);
}

SCENARIO(small_blocks_get_past_mappings_in_the_way)
{
    check_obstacles(500);
}

SCENARIO(large_blocks_get_past_mappings_in_the_way)
{
    check_obstacles(64 * MIB);
}

static void *take_large_blocks(void *unused)
{
    for (int i = 0; i < 200; i++)
        CHECK(malloc(3 * MIB) != NULL);
    return unused;
}

SCENARIO(threads_get_past_mappings_together)
{
    char *const start = (char *)((uintptr_t)filled(1, 'a') / MIB * MIB);
    for (size_t i = 1; i <= 40; i++)
        CHECK(reserve(start + i * 50 * MIB, MIB) != MAP_FAILED);
    pthread_t threads[4];
    for (size_t i = 0; i < COUNT(threads); i++)
        threads[i] = start_thread(take_large_blocks, NULL);
    for (size_t i = 0; i < COUNT(threads); i++)
        join_thread(threads[i]);
}

/* The index for an arena that spans the obstacle does not fit under the limit. */
SCENARIO(calloc_is_zero_after_a_crossing_has_failed)
{
    char *const start = (char *)((uintptr_t)filled(1, 'a') / MIB * MIB);
    CHECK(reserve(start + 40 * MIB, 64 * GIB) != MAP_FAILED);
    CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){64 * GIB + 300 * MIB, RLIM_INFINITY}) == 0);
    char *const block = filled(30 * MIB, 'a');
    CHECK(malloc(50 * MIB) == NULL);
    free(block);
    malloc_trim(0);
    CHECK(holds(calloc(20, MIB), 20 * MIB, 0));
}

SCENARIO(a_growing_block_gets_past_a_mapping_in_the_way)
{
    char *block = filled(MIB, 'a');
    CHECK(reserve((char *)((uintptr_t)block / MIB * MIB) + 50 * MIB, MIB) != MAP_FAILED);
    for (size_t size = MIB; size < 100 * MIB; size += MIB)
        CHECK((block = realloc(block, size)) != NULL && holds(block, MIB, 'a'));
}

/* Each block is too large for the hole that the last has left, and the two together for the limit.
 */
SCENARIO(freed_address_space_serves_a_larger_block_under_a_limit)
{
    CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){512 * MIB, 512 * MIB}) == 0);
    for (size_t round = 0; round < 60; round++) {
        const size_t size = (260 + round % 4 * 20) * MIB;
        char *const block = calloc(size, 1);
        CHECK(block != NULL && block[0] == 0 && block[size / 2] == 0 && block[size - 1] == 0);
        block[0] = block[size / 2] = block[size - 1] = 'a';
        if (round < 4)
            filled(MIB, 'b');
        free(block);
    }
}

SCENARIO(sparse_tables_cost_nothing_after_dense_blocks)
{
    for (int round = 0; round < 8; round++)
        free(filled(4 * MIB, 'a'));
    for (int round = 0; round < 3; round++) {
        char *tables[20];
        for (size_t i = 0; i < COUNT(tables); i++)
            (tables[i] = calloc(i % 2 == 0 ? 48 : 12, MIB))[6 * MIB] = 1;
        for (size_t i = 0; i < COUNT(tables); i++)
            free(tables[i]);
    }
    CHECK_AT_MOST(peak_bytes(), 12 * MIB);
}

SCENARIO(sparse_blocks_inherit_few_pages_from_many_dense_ones)
{
    void *blocks[30];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = filled(8 * MIB, 'a');
    for (size_t i = 0; i < COUNT(blocks); i++)
        free(blocks[i]);
    for (int i = 0; i < 100; i++)
        ((char *)malloc(8 * MIB))[4 * MIB] = 1;
    CHECK_AT_MOST(resident_bytes(), 12 * MIB);
}

SCENARIO(the_gaps_between_aligned_blocks_are_used)
{
    const size_t count = 50000;
    for (size_t i = 0; i < count; i++) {
        memset(aligned_alloc(256, 256), 1, 256);
        filled(200, 'a');
    }
    CHECK_AT_MOST(resident_bytes(), count * 512 * 9 / 8 + 4 * MIB);
}

/* Each sparse block follows a dense one, and is touched on every huge page. */
SCENARIO(trust_in_large_blocks_costs_a_bounded_amount)
{
    for (int round = 0; round < 12; round++) {
        free(filled(40 * MIB, 'a'));
        char *const sparse = malloc(40 * MIB);
        for (size_t at = 0; at < 40 * MIB; at += MIB)
            sparse[at + 100] = 1;
    }
    CHECK_AT_MOST(resident_bytes(), 40 * MIB);
    CHECK_AT_MOST(mapping_count(), 50);
}

static void check_stacks(size_t count, size_t size)
{
    for (size_t i = 0; i < count; i++)
        memset((char *)opaque(malloc(size)) + size - 4 * KIB, 1, 4 * KIB);
    CHECK_AT_MOST(resident_bytes(), count * 2 * page_size() * 9 / 8 + 4 * MIB);
}

SCENARIO(small_stacks_cost_the_pages_that_are_written)
{
    check_stacks(16000, 64 * KIB);
}

SCENARIO(large_stacks_cost_the_pages_that_are_written)
{
    check_stacks(8000, MIB);
}

SCENARIO(sparse_and_dense_blocks_in_turn_make_few_mappings)
{
    for (int i = 0; i < 50; i++) {
        *(char *)malloc(8 * MIB) = 1;
        for (int j = 0; j < 2200; j++)
            filled(1000, 'a');
    }
    CHECK_AT_MOST(mapping_count(), 50);
    CHECK_AT_MOST(resident_bytes(), 120 * MIB);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
