/* The edge cases of the allocation calls. Every scenario holds on glibc too. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc,clang-analyzer-optin.portability.UnixAPI) */
#include "scenario.h"

#define MALLOC_ALIGNMENT 16
#define MARKED_ERRNO EDOM

#define CHECK_FAILS(call, error)                                                                   \
    do {                                                                                           \
        errno = 0;                                                                                 \
        CHECK((call) == NULL);                                                                     \
        CHECK(errno == (error));                                                                   \
    } while (0)

/* On both sides of each boundary between ways of serving a request. */
static const size_t sizes[] = {1,    8,    24,    25,    100,   1016,  1017,      1024,
                               1025, 4096, 32760, 32761, 32769, 70000, 300 * KIB, 3 * MIB};

static void check_too_large(size_t size)
{
    void *untouched = &untouched;
    CHECK_FAILS(malloc(size), ENOMEM);
    CHECK_FAILS(calloc(1, size), ENOMEM);
    CHECK_FAILS(calloc(size, 1), ENOMEM);
    CHECK_FAILS(realloc(NULL, size), ENOMEM);
    CHECK_FAILS(memalign(64, size), ENOMEM);
    CHECK_FAILS(aligned_alloc(GIB, size), ENOMEM);
    CHECK_FAILS(valloc(size), ENOMEM);
    CHECK_FAILS(pvalloc(size), ENOMEM);
    CHECK(posix_memalign(&untouched, 4096, size) == ENOMEM);
    CHECK(untouched == &untouched);
}

SCENARIO(size_zero_gives_distinct_blocks)
{
    void *aligned = NULL;
    CHECK(posix_memalign(&aligned, 64, 0) == 0);
    void *const blocks[] = {malloc(0),    malloc(0),        calloc(0, 8),    calloc(8, 0),
                            calloc(0, 0), realloc(NULL, 0), memalign(64, 0), aligned_alloc(64, 0),
                            valloc(0),    pvalloc(0),       aligned};
    for (size_t i = 0; i < COUNT(blocks); i++) {
        CHECK(blocks[i] != NULL);
        for (size_t j = 0; j < i; j++)
            CHECK(blocks[i] != blocks[j]);
    }
    for (size_t i = 0; i < COUNT(blocks); i++)
        free(blocks[i]);
}

SCENARIO(null_is_no_block)
{
    free(NULL);
    CHECK(malloc_usable_size(NULL) == 0);
    void *const block = realloc(NULL, 100);
    CHECK(block != NULL && malloc_usable_size(block) >= 100);
    free(block);
}

SCENARIO(realloc_to_zero_frees)
{
    const size_t size = 50000;
    void *const block = filled(size, 'a');
    const size_t used = mallinfo2().uordblks;
    errno = MARKED_ERRNO;
    CHECK(realloc(block, 0) == NULL);
    CHECK(errno == MARKED_ERRNO);
    CHECK_AT_MOST(mallinfo2().uordblks + size, used);
}

SCENARIO(sizes_near_the_limits_fail_with_enomem)
{
    /* Rounding one of these up must not wrap round to a size that is cached. */
    warm(1);
    for (size_t below = 0; below < 64; below++) {
        check_too_large(SIZE_MAX - below);
        check_too_large(SIZE_MAX - page_size() + 32 - below);
        check_too_large(SIZE_MAX - GIB + 32 - below);
        check_too_large((size_t)PTRDIFF_MAX + 32 - below);
    }
    for (int bit = 48; bit < 64; bit++)
        check_too_large(((size_t)1 << bit) + 1);
    free(filled(100, 'a'));
}

SCENARIO(calloc_overflow_fails_with_enomem)
{
    const size_t root = (size_t)1 << 32;
    const size_t factors[][2] = {
        {SIZE_MAX, SIZE_MAX}, {SIZE_MAX / 2 + 2, 2}, {2, SIZE_MAX / 2 + 1}, {root, root}};
    warm(1);
    for (size_t i = 0; i < COUNT(factors); i++) {
        CHECK_FAILS(calloc(opaque_size(factors[i][0]), factors[i][1]), ENOMEM);
        CHECK_FAILS(reallocarray(NULL, opaque_size(factors[i][0]), factors[i][1]), ENOMEM);
    }
}

SCENARIO(calloc_clears_reused_blocks)
{
    for (size_t i = 0; i < COUNT(sizes); i++) {
        const int rounds = sizes[i] < 64 * KIB ? WARM_CALLS : 10;
        for (int round = 0; round < rounds; round++) {
            void *const block = calloc(sizes[i], 1);
            CHECK(block != NULL && holds(block, sizes[i], 0));
            free(memset(block, 0xff, malloc_usable_size(block)));
        }
    }
}

SCENARIO(calloc_clears_partly_returned_holes)
{
    void *blocks[64] = {NULL};
    uint64_t random = 1;
    for (int step = 0; step < 600; step++) {
        void **const slot = &blocks[next_random(&random) % COUNT(blocks)];
        const size_t size = 1 + next_random(&random) % (step % 200 == 99 ? 80 * MIB : 100 * KIB);
        free(*slot);
        if (step % 7 == 0)
            malloc_trim(0);
        *slot = calloc(1, size);
        CHECK(*slot != NULL && holds(*slot, size, 0));
        memset(*slot, 0xff, size < MIB ? size : MIB);
        ((char *)*slot)[size - 1] = 1;
    }
}

SCENARIO(every_usable_byte_is_the_programs)
{
    static unsigned char *blocks[3000];
    for (size_t i = 0; i < COUNT(blocks); i++) {
        const size_t size = i < COUNT(sizes) ? sizes[i] : i % 2 == 0 ? i : 1100;
        blocks[i] = malloc(size);
        CHECK(blocks[i] != NULL && is_aligned(blocks[i], MALLOC_ALIGNMENT));
        CHECK(malloc_usable_size(blocks[i]) >= size);
        memset(blocks[i], (int)i, malloc_usable_size(blocks[i]));
    }
    for (size_t i = 0; i < COUNT(blocks); i++) {
        CHECK(holds(blocks[i], malloc_usable_size(blocks[i]), (int)i));
        free(blocks[i]);
    }
}

static void check_aligned_block(char *block, size_t alignment, size_t size)
{
    CHECK(block != NULL && is_aligned(block, alignment) && is_aligned(block, MALLOC_ALIGNMENT));
    CHECK(malloc_usable_size(block) >= size);
    block = realloc(memset(block, 'a', size), 2 * size);
    CHECK(block != NULL && holds(block, size, 'a'));
    free(block);
}

SCENARIO(alignments_from_one_byte_to_one_gib)
{
    const size_t some_sizes[] = {1, 100, 5000};
    warm(100);
    for (size_t alignment = 1; alignment <= GIB; alignment *= 2) {
        for (size_t i = 0; i < COUNT(some_sizes); i++) {
            const size_t size = some_sizes[i];
            check_aligned_block(memalign(alignment, size), alignment, size);
            check_aligned_block(aligned_alloc(alignment, size), alignment, size);
            if (alignment < sizeof(void *))
                continue;
            void *block = NULL;
            CHECK(posix_memalign(&block, alignment, size) == 0);
            check_aligned_block(block, alignment, size);
        }
    }
    CHECK_AT_MOST(resident_bytes(), 64 * MIB);
}

SCENARIO(posix_memalign_refuses_bad_alignments)
{
    const size_t bad[] = {0, 1, 2, 4, 12, 24, 4097, SIZE_MAX};
    void *untouched = &untouched;
    for (size_t i = 0; i < COUNT(bad); i++)
        CHECK(posix_memalign(&untouched, bad[i], 8) == EINVAL && untouched == &untouched);
}

SCENARIO(memalign_rounds_an_alignment_up)
{
    const size_t rounded[][2] = {{0, 1}, {3, 4}, {24, 32}, {100, 128}, {4097, 8192}};
    for (size_t i = 0; i < COUNT(rounded); i++)
        check_aligned_block(memalign(rounded[i][0], 40), rounded[i][1], 40);
}

SCENARIO(impossible_alignments_fail)
{
    const size_t top_bit = SIZE_MAX / 2 + 1;
    void *block = NULL;
    CHECK_FAILS(memalign(opaque_size(top_bit + 1), 1), EINVAL);
    CHECK_FAILS(aligned_alloc(opaque_size(SIZE_MAX), 1), EINVAL);
    for (size_t alignment = top_bit; alignment >= (size_t)1 << 56; alignment /= 2) {
        CHECK_FAILS(memalign(alignment, 1), ENOMEM);
        CHECK_FAILS(memalign(alignment, opaque_size(top_bit)), ENOMEM);
        CHECK(posix_memalign(&block, alignment, 1) == ENOMEM);
    }
}

SCENARIO(valloc_and_pvalloc_give_pages)
{
    const size_t page = page_size();
    for (size_t i = 0; i < COUNT(sizes); i++) {
        check_aligned_block(valloc(sizes[i]), page, sizes[i]);
        check_aligned_block(pvalloc(sizes[i]), page, (sizes[i] + page - 1) / page * page);
    }
}

SCENARIO(free_leaves_errno_alone)
{
    static void *blocks[20000];
    for (size_t i = 0; i < COUNT(blocks); i++)
        CHECK((blocks[i] = malloc(i < COUNT(sizes) ? sizes[i]
                                  : i == 100       ? 64 * MIB
                                                   : 200)) != NULL);
    errno = MARKED_ERRNO;
    for (size_t i = 0; i < COUNT(blocks); i++) {
        free(blocks[i]);
        CHECK(errno == MARKED_ERRNO);
    }
}

SCENARIO(failed_realloc_leaves_the_block)
{
    const size_t too_large[] = {SIZE_MAX, SIZE_MAX - 8, SIZE_MAX - 24, PTRDIFF_MAX, GIB << 20};
    warm(100);
    for (size_t i = 0; i < COUNT(sizes); i++) {
        void *const block = filled(sizes[i], 'a');
        const size_t usable = malloc_usable_size(block);
        for (size_t j = 0; j < COUNT(too_large); j++)
            CHECK_FAILS(realloc(opaque(block), too_large[j]), ENOMEM);
        CHECK_FAILS(reallocarray(opaque(block), opaque_size(SIZE_MAX / 2 + 2), 2), ENOMEM);
        CHECK(holds(block, sizes[i], 'a') && malloc_usable_size(block) == usable);
        free(block);
    }
}

/* All that malloc_usable_size() offered is kept, not only what was asked for. */
static void check_resize(size_t from, size_t to)
{
    void *block = filled(from, 'a');
    void *const neighbour = filled(from, 'n');
    const size_t usable = malloc_usable_size(block);
    block = realloc(memset(block, 'b', usable), to);
    CHECK(block != NULL && is_aligned(block, MALLOC_ALIGNMENT) && malloc_usable_size(block) >= to);
    CHECK(holds(block, usable < to ? usable : to, 'b'));
    memset(block, 'c', malloc_usable_size(block));
    CHECK(holds(neighbour, from, 'n'));
    free(block);
    free(neighbour);
}

SCENARIO(realloc_keeps_the_contents)
{
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < COUNT(sizes); i++) {
            for (size_t j = 0; j < COUNT(sizes); j++)
                check_resize(sizes[i], sizes[j]);
            if (sizes[i] < 32 * KIB)
                warm(sizes[i]);
        }
    }
}

SCENARIO(realloc_grows_and_shrinks_in_place)
{
    const size_t size = 10000;
    char *const block = filled(size, 'a');
    char *const next = filled(size, 'n');
    char *const last = filled(size, 'l');
    free(next);
    CHECK(realloc(opaque(block), 2 * size) == block && holds(block, size, 'a'));
    CHECK(realloc(opaque(block), size / 2) == block && holds(block, size / 2, 'a'));
    CHECK_AT_MOST(malloc_usable_size(block), size / 2 + 32);
    CHECK(realloc(opaque(block), size) == block);
    CHECK(realloc(opaque(last), 10 * size) == last && holds(last, size, 'l'));
}

SCENARIO(a_block_may_pass_four_gib)
{
    const size_t size = 4 * GIB + 100;
    char *const block = malloc(size);
    CHECK(block != NULL && malloc_usable_size(block) >= size);
    block[0] = block[size - 1] = 'a';
    free(block);
}
/* NOLINTEND(clang-analyzer-unix.Malloc,clang-analyzer-optin.portability.UnixAPI) */
