/* Processes whose RSS has one known cause. Each sends itself SIGUSR2 once that is in place. */
#include "dumps/scene.h"

#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#define KIB ((size_t)1024)
#define MIB (KIB * KIB)
#define BULK (32 * MIB)
#define THREADS 16

static void *volatile kept;
static pthread_barrier_t all_deep;

static void read_all(const volatile char *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += KIB)
        (void)bytes[at];
}

/* Fills the heap with blocks of `size`, and frees all but one in `every`. */
static void leave_survivors(size_t size, size_t every)
{
    static void *blocks[BULK / 1000];
    for (size_t i = 0; i < BULK / size; i++)
        blocks[i] = memset(malloc(size), 1, size);
    for (size_t i = 0; i < BULK / size; i++)
        if (i % every != 0)
            free(blocks[i]);
}

/* It takes a second snapshot, after a trim. */
static void returnable(void)
{
    mallopt(M_TRIM_THRESHOLD, 1 << 30);
    leave_survivors(1000, 20);
    raise(SIGUSR2);
    malloc_trim(0);
}

static void pinned(void)
{
    leave_survivors(1000, 4);
}

static void tags(void)
{
    for (size_t i = 0; i < BULK / 2 / 32; i++)
        kept = malloc(24);
}

static void data(void)
{
    kept = memset(malloc(2 * BULK), 1, 2 * BULK);
}

/* The kernel calls these pages resident, and leaves them out of the RSS. */
static void only_read(void)
{
    read_all(kept = calloc(BULK, 1), BULK);
}

static void *map(int flags, int descriptor)
{
    void *const memory = mmap(NULL, BULK, PROT_READ | PROT_WRITE, flags, descriptor, 0);
    REQUIRE(memory != MAP_FAILED);
    return memory;
}

static void mappings(void)
{
    kept = calloc(1, 1 << 30);
    memset(map(MAP_PRIVATE | MAP_ANONYMOUS, -1), 1, BULK);
}

static void shared(void)
{
    memset(map(MAP_SHARED | MAP_ANONYMOUS, -1), 1, BULK);
}

static void files(void)
{
    const int descriptor = open("/var/tmp", O_RDWR | O_TMPFILE, 0600);
    REQUIRE(descriptor >= 0 && ftruncate(descriptor, BULK) == 0);
    read_all(map(MAP_PRIVATE, descriptor), BULK);
}

static void *go_deep(void *unused)
{
    char local[BULK / THREADS];
    kept = memset(local, 1, sizeof local);
    pthread_barrier_wait(&all_deep);
    pause();
    kept = NULL;
    return unused;
}

static void stacks(void)
{
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 2 * BULK / THREADS);
    pthread_barrier_init(&all_deep, NULL, THREADS + 1);
    for (int i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&thread, &attributes, go_deep, NULL) == 0);
    pthread_barrier_wait(&all_deep);
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        {"returnable", returnable},
        {"pinned", pinned},
        {"tags", tags},
        {"data", data},
        {"only-read", only_read},
        {"mappings", mappings},
        {"shared", shared},
        {"files", files},
        {"stacks", stacks},
        {0},
    };
    play(scenes, argc > 1 ? argv[1] : NULL);
    raise(SIGUSR2);
    return 0;
}
