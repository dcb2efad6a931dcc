/* habits [ROUNDS]: a function for each way in which a request can pass through the allocator. With
 * ROUNDS, only that many small blocks come and go. */
#include "frames.h"

#include <string.h>

#define BRIEF_THREADS 200
#define MIB ((size_t)1 << 20)

void *handed[50000];

FRAME void keeps_small(void)
{
    for (int i = 0; i < 100000; i++)
        KEEP(malloc(40));
}

/* Each refill of the cache is a trip to the slow path, which must not count as a second chance. */
FRAME void keeps_nearly_large(void)
{
    for (int i = 0; i < 20000; i++)
        KEEP(malloc(1000));
}

FRAME void churns(long rounds)
{
    for (long i = 0; i < rounds; i++)
        free(malloc(100));
}

FRAME void goes_first(void)
{
    free(malloc(1000));
}

FRAME void goes_second(void)
{
    free(calloc(1, 1000));
}

FRAME void asks_for_nothing(void)
{
    for (int i = 0; i < 100000; i++)
        free(malloc(0)); // NOLINT(clang-analyzer-optin.portability.UnixAPI)
}

FRAME void aligns(void)
{
    for (int i = 0; i < 100000; i++)
        free(aligned_alloc(64, 256));
}

FRAME void churns_large(void)
{
    for (int i = 0; i < 100000; i++)
        free(malloc(5000));
}

/* With a neighbour in the way, so that the block moves and is given room to spare. */
FRAME void creeps(void)
{
    for (int round = 0; round < 20; round++) {
        void *block = NULL, *neighbours[400];
        for (size_t i = 0; i < 400; i++) {
            block = realloc(block, 4096 + 64 * i);
            neighbours[i] = malloc(4096);
        }
        free(block);
        for (size_t i = 0; i < 400; i++)
            free(neighbours[i]);
    }
}

FRAME void reserves(void)
{
    static void *block;
    block = calloc(1, 64 * MIB);
    if (realloc(block, (size_t)1 << 60) != NULL)
        abort();
}

FRAME void fills(void)
{
    static void *block;
    block = malloc(24 * MIB);
    KEEP(memset(block, 1, 24 * MIB));
}

FRAME void *lives_briefly(void *unused)
{
    for (int i = 0; i < 100; i++)
        free(malloc(900));
    return unused;
}

FRAME void *hands_over(void *unused)
{
    for (size_t i = 0; i < sizeof handed / sizeof *handed; i++)
        handed[i] = malloc(200);
    return unused;
}

static void in_thread(void *(*work)(void *))
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, work, NULL) != 0 || pthread_join(thread, NULL) != 0)
        abort();
}

int main(int argc, char **argv)
{
    churns(argc > 1 ? atol(argv[1]) : 300000);
    if (argc > 1)
        return 0;
    reserves();
    for (int i = 0; i < 200000; i++) {
        goes_first();
        goes_second();
    }
    asks_for_nothing();
    aligns();
    churns_large();
    creeps();
    for (int i = 0; i < BRIEF_THREADS; i++)
        in_thread(lives_briefly);
    in_thread(hands_over);
    for (size_t i = 0; i < sizeof handed / sizeof *handed; i++)
        free(handed[i]);
    keeps_small();
    keeps_nearly_large();
    fills();
    return 0;
}
