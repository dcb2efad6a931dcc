/* Heaps of known shape. Pointers of interest go to standard output, one a line. */
#include "dumps/scene.h"

#include <errno.h>
#include <signal.h>
#include <time.h>

#define KIB ((size_t)1024)
#define NOINLINE __attribute__((noinline))

static size_t count;
static void *volatile kept;
static void *blocks[1000];

/* A chain through the blocks themselves, newest first. */
static void **chain;

static NOINLINE void *make_pin(void)
{
    kept = malloc(20);
    return kept;
}

/* Holes of 100, 400, 300 and 200 KiB, with a 32-byte block after each. */
static void pinned(void)
{
    static const size_t sizes[] = {100, 400, 300, 200};
    for (int i = 0; i < 4; i++) {
        blocks[i] = memset(malloc(sizes[i] * KIB - 8), 1, sizes[i] * KIB - 8);
        printf("%p\n", make_pin());
    }
    for (int i = 0; i < 4; i++)
        free(blocks[i]);
}

static void overrun(void)
{
    for (int i = 0; i < 10; i++)
        blocks[i] = malloc(24);
    printf("%p\n%p\n", blocks[4], blocks[5]);
    memset(blocks[4], 'x', 32);
}

static void write_after_free(void)
{
    for (int i = 0; i < 3; i++)
        blocks[i] = malloc(100);
    printf("%p\n", blocks[1]);
    free(blocks[1]);
    memset(blocks[1], 'x', 16); /* NOLINT(clang-analyzer-unix.Malloc) */
}

/* 8 MiB in one block, of which 1 MiB is touched. */
static void sparse(void)
{
    kept = memset(malloc(8192 * KIB), 1, 1024 * KIB);
}

static void build_chain(void)
{
    for (size_t i = 0; i < count; i++) {
        void **const block = malloc(16 + i * 2654435761U % 97);
        *block = chain;
        chain = block;
    }
}

/* `count` blocks, every third one a hole. */
static void many(void)
{
    build_chain();
    for (void **block = chain; block != NULL && *block != NULL;) {
        void **const dropped = *block;
        *block = *dropped;
        free(dropped);
        block = *block != NULL ? *(void **)*block : NULL;
    }
}

/* Prints the seconds that a snapshot of those takes. */
static void timed(void)
{
    many();
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    raise(SIGUSR2);
    clock_gettime(CLOCK_MONOTONIC, &end);
    printf("%.2f\n",
           (double)(end.tv_sec - start.tv_sec) + (double)(end.tv_nsec - start.tv_nsec) / 1e9);
}

static void crumbs(void)
{
    for (size_t i = 0; i < count; i++)
        kept = malloc(1);
}

static void rise_and_fall(void)
{
    build_chain();
    while (chain != NULL) {
        void **const next = *chain;
        free(chain);
        chain = next;
    }
}

/* It frees all along, so that there is no one top to wait for. */
static void creep(void)
{
    for (size_t i = 0; i < count; i++) {
        kept = malloc(100);
        free(malloc(50));
    }
}

static void fail_twice(void)
{
    errno = 0;
    REQUIRE((kept = malloc(5000 * KIB)) == NULL && errno == ENOMEM);
    kept = malloc(1000);
    REQUIRE((kept = malloc(6000 * KIB)) == NULL);
}

static NOINLINE void *make_early(void)
{
    kept = malloc(200);
    return kept;
}

static NOINLINE void *make_late(void)
{
    kept = malloc(3000);
    return kept;
}

/* Between two snapshots, ten 3008-byte blocks come and fifty 208-byte blocks go. */
static void phases(void)
{
    for (int i = 0; i < 100; i++)
        blocks[i] = make_early();
    raise(SIGUSR2);
    for (int i = 0; i < 10; i++)
        make_late();
    for (int i = 0; i < 100; i += 2)
        free(blocks[i]);
    raise(SIGUSR2);
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        {"pinned", pinned},         {"overrun", overrun}, {"write-after-free", write_after_free},
        {"sparse", sparse},         {"many", many},       {"rise-and-fall", rise_and_fall},
        {"creep", creep},           {"timed", timed},     {"crumbs", crumbs},
        {"fail-twice", fail_twice}, {"phases", phases},   {0},
    };
    /* So that the heap holds no buffer of stdio's. */
    setvbuf(stdout, NULL, _IONBF, 0);
    count = argc > 2 ? strtoul(argv[2], NULL, 10) : 0;
    play(scenes, argc > 1 ? argv[1] : NULL);
    return 0;
}
