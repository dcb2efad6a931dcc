/* Heaps that grow until SIGKILL. On the way, heap.peak is linked to "at.BYTES", where BYTES is the
 * most that the program has held: each link is what a kill at that instant would have left. */
#include "dumps/scene.h"

#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

#define KIB ((size_t)1024)
#define MIB (KIB * KIB)
#define FIRST_SAMPLE (32 * KIB)
#define SAMPLE_DIVISOR 29
#define THREADS 6

static char peak_name[64] = "heap.peak";
static _Atomic size_t held, next_sample = FIRST_SAMPLE;
static void *volatile kept;

static void sample(size_t bytes)
{
    size_t due = next_sample;
    if (bytes < due ||
        !atomic_compare_exchange_strong(&next_sample, &due, bytes + bytes / SAMPLE_DIVISOR))
        return;
    char name[32];
    snprintf(name, sizeof name, "at.%zu", bytes);
    /* The file may be replaced between the two halves of link(). */
    for (int tries = 0; link(peak_name, name) != 0; tries++)
        REQUIRE(tries < 3);
}

static void *hold(void *block, size_t bytes)
{
    REQUIRE(block != NULL);
    kept = block;
    sample(atomic_fetch_add(&held, bytes) + bytes);
    return block;
}

static void small(void)
{
    while (held < 4 * MIB)
        hold(malloc(200), 200);
}

static void zeroed_and_aligned(void)
{
    while (held < 4 * MIB) {
        hold(calloc(30, 100), 3000);
        hold(memalign(256, 1000), 1000);
    }
}

static void resized(void)
{
    void *block = NULL;
    for (size_t size = 4 * KIB; size < 8 * MIB; size += 4 * KIB)
        block = hold(realloc(block, size), 4 * KIB);
}

static void at_once(void)
{
    free(malloc(100));
    hold(malloc(300 * MIB), 300 * MIB);
}

static void *grow(void *unused)
{
    while (held < 8 * MIB)
        hold(malloc(300), 300);
    return unused;
}

static void threads(void)
{
    pthread_t started[THREADS];
    for (int i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&started[i], NULL, grow, NULL) == 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(started[i], NULL);
}

/* Writes and frees `count` blocks, all but one in `every`. */
static void leave_survivors(size_t count, size_t size, size_t every)
{
    static void *blocks[20000];
    for (size_t i = 0; i < count; i++)
        blocks[i] = memset(malloc(size), 1, size);
    for (size_t i = 0; i < count; i++)
        if (i % every != 0)
            free(blocks[i]);
}

/* The second rise is the higher, and needs no new arena. */
static void again(void)
{
    leave_survivors(1000, 2000, 1000);
    small();
}

static void child(void)
{
    leave_survivors(16, MIB, 16);
    held = MIB;
    next_sample = 2 * MIB;
    if (fork() == 0) {
        snprintf(peak_name, sizeof peak_name, "heap.%d.peak", getpid());
        small();
        raise(SIGKILL);
    }
    wait(NULL);
}

/* 20 MB are live at the top. Later the arena is far larger, but holds little. */
static void arena_alone(void)
{
    leave_survivors(20000, 1000, 100);
    kept = malloc(10 * MIB);
}

/* After a top of 4 MiB, little is ever live. But each block is cut down to a survivor once the next
 * is made, and the holes that leaves are too small to use or to return. */
static void fragments(void)
{
    free(memset(malloc(4 * MIB), 1, 4 * MIB));
    void *last = malloc(3000);
    for (int i = 0; i < 8000; i++) {
        void *const next = memset(malloc(3000), 1, 3000);
        kept = realloc(last, 8);
        last = next;
    }
    kept = last;
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        {"small", small},         {"zeroed-and-aligned", zeroed_and_aligned},
        {"resized", resized},     {"at-once", at_once},
        {"threads", threads},     {"again", again},
        {"child", child},         {"arena-alone", arena_alone},
        {"fragments", fragments}, {0},
    };
    play(scenes, argc > 1 ? argv[1] : NULL);
    raise(SIGKILL);
}
