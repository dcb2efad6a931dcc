/* Writes where it must not, or does what the guard must let pass. The tests find lines by the
 * comments at their ends. */
#include "cases.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdint.h>
#include <sys/wait.h>
#include <unistd.h>

/* NOLINTBEGIN(clang-analyzer-unix.Malloc,clang-analyzer-optin.portability.UnixAPI) */
#pragma GCC diagnostic ignored "-Wpragmas"
#pragma GCC diagnostic ignored "-Wunknown-warning-option"
#pragma GCC diagnostic ignored "-Wuse-after-free"

#define THREADS 3

static NOINLINE char *take(size_t size)
{
    char *const block = malloc(size); /* the allocation */
    REQUIRE(block != NULL);
    return block;
}

static NOINLINE void give_back(char *block)
{
    free(block); /* the release */
}

static char *overrun_by_one(char *block)
{
    ((volatile char *)block)[case_number] = '\0';
    return block;
}

static void overrun(void)
{
    give_back(overrun_by_one(take(case_number)));
}

/* By now the block comes from the thread's cache. */
static void overrun_when_warm(void)
{
    for (int i = 0; i < 2000; i++)
        free(take(case_number));
    overrun();
}

static void overrun_calloc(void)
{
    free(overrun_by_one(calloc(1, case_number)));
}

static void overrun_aligned(void)
{
    free(overrun_by_one(memalign(4096, case_number)));
}

static void overrun_grown(void)
{
    free(overrun_by_one(realloc(realloc(take(1), case_number - 1), case_number)));
}

static void overrun_shrunk(void)
{
    free(overrun_by_one(realloc(take(case_number + 1), case_number)));
}

static void overrun_then_realloc(void)
{
    free(realloc(overrun_by_one(take(case_number)), 1));
}

static void overrun_kept(void)
{
    puts("the program's output");
    overrun_by_one(take(case_number));
}

static void overrun_then_immediate_exit(void)
{
    overrun_by_one(take(case_number));
    _exit(0);
}

static void overrun_with_stderr_closed(void)
{
    overrun_by_one(take(case_number));
    fclose(stderr);
}

static void overrun_into_neighbour(void)
{
    char *const first = take(10);
    char *const second = take(10);
    memset(first, 'x', (size_t)(second - first));
    free(second);
}

static void overrun_into_hole(void)
{
    memset(take(10), 'x', 100);
    take(10);
}

static void overrun_by_copy(void)
{
    const char *const from = take(10);
    char *const to = take(10);
    memcpy(to, from, 11);
    free(to);
}

static void underrun(void)
{
    take(10);
    ((volatile char *)take(10))[-1] = 0;
}

static void write_after_free(void)
{
    char *const block = take(100);
    give_back(block);
    ((volatile char *)block)[case_number] = 1;
}

static void write_after_free_then_churn(void)
{
    write_after_free();
    for (int i = 0; i < 100000; i++)
        free(take(1000));
    puts("not stopped");
}

/* Writes to a block that was freed the given number of frees ago, late in a busy program. */
static void write_after_free_when_busy(void)
{
    for (int i = 0; i < 110000; i++)
        free(take(10));
    char *const block = take(100);
    give_back(block);
    for (size_t i = 0; i < case_number; i++)
        free(take(10));
    ((volatile char *)block)[50] = 1;
}

static void write_after_realloc(void)
{
    char *const block = take(100);
    free(realloc(block, 101));
    *(volatile char *)block = 1;
}

static void double_free(void)
{
    char *const block = take(10);
    give_back(block);
    take(10);
    free(block);
}

static void require_all(const char *bytes, size_t count, int value)
{
    for (size_t i = 0; i < count; i++)
        REQUIRE((unsigned char)bytes[i] == value);
}

static void fills(void)
{
    for (size_t size = 0; size < 300000; size += 1 + size / 3) {
        char *block = take(size);
        require_all(block, size, 0xcd);
        REQUIRE(malloc_usable_size(block) == size);
        memset(block, 'a', size);
        block = realloc(block, size + 9);
        require_all(block, size, 'a');
        require_all(block + size, 9, 0xcd);
        REQUIRE(malloc_usable_size(block) == size + 9);
        free(block);
        require_all(block, size, 0xdd);
        block = calloc(size, 1);
        require_all(block, size, 0);
        free(block);
        block = memalign(256, size);
        REQUIRE(block != NULL && (uintptr_t)block % 256 == 0);
        free(block);
    }
}

static void fills_when_warm(void)
{
    for (size_t i = 0; i < 20000; i++) {
        const size_t size = i % 150;
        char *const junk = take(size), *const zeroes = calloc(size, 1);
        require_all(junk, size, 0xcd);
        require_all(zeroes, size, 0);
        free(memset(junk, 'a', size));
        free(memset(zeroes, 'a', size));
    }
}

static void absurd_sizes(void)
{
    char *const block = take(10);
    for (size_t less = 0; less < 64; less++) {
        errno = 0;
        REQUIRE(malloc(SIZE_MAX - less) == NULL && errno == ENOMEM);
        REQUIRE(realloc(block, SIZE_MAX - less) == NULL);
    }
    free(block);
}

/* Prints how far apart the blocks of a loop lie, which is about what the quarantine holds. */
static void spread(void)
{
    uintptr_t lowest = UINTPTR_MAX, highest = 0;
    for (int i = 0; i < 50000; i++) {
        char *const block = take(1000);
        lowest = (uintptr_t)block < lowest ? (uintptr_t)block : lowest;
        highest = (uintptr_t)block > highest ? (uintptr_t)block : highest;
        free(block);
    }
    printf("%zu\n", (size_t)(highest - lowest));
}

/* Prints how many bytes a buffer that grows by one byte at a time has had copied. */
static void grow(void)
{
    char *block = take(1);
    size_t copied = 0;
    for (size_t size = 1; size < 1000000; size++) {
        char *const grown = realloc(block, size + 1);
        REQUIRE(grown != NULL);
        copied += grown != block ? size : 0;
        block = grown;
        block[size] = (char)size;
    }
    for (size_t at = 1; at < 1000000; at++)
        REQUIRE(block[at] == (char)at);
    printf("%zu\n", copied);
}

static void *churn(void *argument)
{
    for (unsigned seed = (unsigned)(uintptr_t)argument;;) {
        char *const block = take((size_t)rand_r(&seed) % 6000);
        const size_t size = 1 + (size_t)rand_r(&seed) % 6000;
        free(memset(realloc(realloc(block, size + 50), size), 1, size));
    }
    return NULL;
}

static void fork_and_exit_among_threads(void)
{
    pthread_t thread;
    for (uintptr_t i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&thread, NULL, churn, (void *)i) == 0);
    for (int i = 0, status; i < 5; i++) {
        if (fork() == 0) {
            free(take(10));
            exit(0);
        }
        REQUIRE(wait(&status) > 0 && status == 0);
    }
}
/* NOLINTEND(clang-analyzer-unix.Malloc,clang-analyzer-optin.portability.UnixAPI) */

static const struct test_case cases[] = {
    CASE(overrun),
    CASE(overrun_when_warm),
    CASE(overrun_calloc),
    CASE(overrun_aligned),
    CASE(overrun_grown),
    CASE(overrun_shrunk),
    CASE(overrun_then_realloc),
    CASE(overrun_kept),
    CASE(overrun_then_immediate_exit),
    CASE(overrun_with_stderr_closed),
    CASE(overrun_into_neighbour),
    CASE(overrun_into_hole),
    CASE(overrun_by_copy),
    CASE(underrun),
    CASE(write_after_free),
    CASE(write_after_free_then_churn),
    CASE(write_after_free_when_busy),
    CASE(write_after_realloc),
    CASE(double_free),
    CASE(fills),
    CASE(fills_when_warm),
    CASE(absurd_sizes),
    CASE(spread),
    CASE(grow),
    CASE(fork_and_exit_among_threads),
};

int main(int argc, char **argv)
{
    return RUN_CASE(cases, argc, argv);
}
