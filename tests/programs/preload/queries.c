/* The calls that glibc may lack, and those that ask about the heap. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "glibc.h"
#include "scenario.h"

#define LARGE (10 * MIB)
#define SLACK (128 * KIB)

void free_sized(void *pointer, size_t size) __attribute__((weak));
void free_aligned_sized(void *pointer, size_t alignment, size_t size) __attribute__((weak));

static void free_in_every_way(size_t size)
{
    /* New programs cannot link with it, but old ones still call it. */
    void (*const cfree)(void *) = (void (*)(void *))dlsym(RTLD_DEFAULT, "cfree");
    CHECK(cfree != NULL && free_sized != NULL && free_aligned_sized != NULL);
    cfree(NULL);
    free_sized(NULL, 0);
    free_aligned_sized(NULL, 64, 0);
    cfree(filled(size, 'a'));
    free_sized(filled(size, 'a'), size);
    free_sized(realloc(filled(2 * size, 'a'), size), size);
    free_aligned_sized(aligned_alloc(64, size), 64, size);
}

SCENARIO(sized_frees_and_cfree_free)
{
    const size_t used = mallinfo2().uordblks;
    free_in_every_way(MIB);
    for (int call = 0; call < 10 * WARM_CALLS; call++)
        free_in_every_way(64);
    CHECK_AT_MOST(mallinfo2().uordblks, used + SLACK);
}

SCENARIO(mallinfo2_follows_the_heap)
{
    free(filled(1, 'a'));
    const struct mallinfo2 before = mallinfo2();
    void *const block = filled(LARGE, 'a');
    void *const above = filled(SLACK, 'b');
    const struct mallinfo2 during = mallinfo2();
    CHECK(during.uordblks >= before.uordblks + LARGE + SLACK);
    CHECK_AT_MOST(during.uordblks, before.uordblks + LARGE + SLACK + KIB);
    CHECK(during.arena == during.uordblks + during.fordblks);
    CHECK(during.hblks == 0 && during.hblkhd == 0);
    free(block);
    const struct mallinfo2 after = mallinfo2();
    CHECK(after.fordblks >= during.fordblks + LARGE && after.ordblks == during.ordblks + 1);
    CHECK(after.arena == after.uordblks + after.fordblks);
    free(above);
}

/* Leak tests compare uordblks before and after, so cached blocks must not count as used. */
SCENARIO(mallinfo2_counts_cached_blocks_as_free)
{
    static void *blocks[10 * WARM_CALLS];
    warm(100);
    const size_t used = mallinfo2().uordblks;
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = filled(100, 'a');
    CHECK(mallinfo2().uordblks >= used + 100 * COUNT(blocks));
    for (size_t i = 0; i < COUNT(blocks); i++)
        free(blocks[i]);
    CHECK(mallinfo2().uordblks == used);
}

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
SCENARIO(mallinfo_agrees_with_mallinfo2)
{
    void *const block = filled(LARGE, 'a');
    const struct mallinfo narrow = mallinfo();
    const struct mallinfo2 wide = mallinfo2();
    CHECK(wide.arena >= LARGE && (size_t)narrow.arena == wide.arena);
    CHECK((size_t)narrow.uordblks == wide.uordblks && (size_t)narrow.fordblks == wide.fordblks);
    CHECK((size_t)narrow.ordblks == wide.ordblks && (size_t)narrow.keepcost == wide.keepcost);
    free(block);
}

SCENARIO(queries_work_before_the_first_request)
{
    CHECK(mallinfo2().uordblks == 0);
    CHECK(malloc_trim(0) == 0);
    malloc_stats();
    CHECK(malloc_info(0, stderr) == 0);
}

/* The stream grows through realloc while malloc_info() writes to it. */
SCENARIO(malloc_info_writes_to_a_stream_that_allocates)
{
    char *text = NULL;
    size_t length = 0;
    FILE *const stream = open_memstream(&text, &length);
    CHECK(stream != NULL && malloc_info(1, stream) != 0);
    CHECK(fflush(stream) == 0 && length == 0);
    for (int call = 0; call < 200; call++)
        CHECK(malloc_info(0, stream) == 0);
    CHECK(fclose(stream) == 0 && strncmp(text, "<malloc version=", 16) == 0);
    free(text);
}

SCENARIO(mallopt_accepts_glibcs_parameters)
{
    const int settings[][2] = {{M_TRIM_THRESHOLD, 1 << 20},
                               {M_TRIM_THRESHOLD, -1},
                               {M_TOP_PAD, 1 << 16},
                               {M_MMAP_THRESHOLD, 1 << 16},
                               {M_MMAP_MAX, 0},
                               {M_ARENA_MAX, 1},
                               {M_MXFAST, 0}};
    for (size_t i = 0; i < COUNT(settings); i++) {
        CHECK(mallopt(settings[i][0], settings[i][1]) == 1);
        free(filled(MIB, 'a'));
    }
}

static void *use_libc(void *unused)
{
    char *text = NULL;
    CHECK(asprintf(&text, "%s", strerror(-1)) > 0);
    free(text);
    free(strdup("text"));
    free(realpath(".", NULL));
    free(reallocarray(NULL, 10, 10));
    CHECK(fclose(fopen("/dev/null", "r")) == 0);
    CHECK(dlclose(dlopen(LIBM_SO, RTLD_NOW)) == 0);
    return unused;
}

SCENARIO(nothing_reaches_glibcs_malloc)
{
    void *const program_break = sbrk(0);
    void *aligned = NULL;
    CHECK(posix_memalign(&aligned, 64, 10) == 0);
    void *const blocks[] = {malloc(10),       malloc(GIB),          calloc(1, 10),
                            valloc(10),       pvalloc(10),          realloc(aligned, 99),
                            memalign(MIB, 1), aligned_alloc(64, 64)};
    join_thread(start_thread(use_libc, NULL));
    CHECK(mallinfo2().uordblks >= GIB);
    for (size_t i = 0; i < COUNT(blocks); i++)
        free(blocks[i]);
    CHECK(glibc_heap_bytes() == 0 && sbrk(0) == program_break);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
