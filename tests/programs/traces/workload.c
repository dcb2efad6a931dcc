/* Programs to record. None of them allocates but where it says so. */
#include "preload/scenario.h"

#include <mcheck.h>
#include <signal.h>

// NOLINTBEGIN(clang-analyzer-unix.Malloc): what is left live is what the tests look at
#define SLOTS 600
#define THREADS 4
#define SMALL 40

static void *slots[SLOTS];
static size_t sizes[SLOTS];

static size_t random_size(uint64_t *state)
{
    const uint64_t scale = next_random(state) % 100;
    return next_random(state) % (scale < 80 ? 200 : scale < 98 ? 9000 : 150 * KIB);
}

static void *random_block(uint64_t *state, size_t size)
{
    const uint64_t kind = next_random(state) % 2000;
    if (kind == 0)
        return aligned_alloc(MIB << next_random(state) % 5, size);
    if (kind < 100)
        return aligned_alloc((size_t)32 << next_random(state) % 8, size);
    return kind < 300 ? calloc(1, size) : malloc(size);
}

/* Exactly `calls` calls, of every kind. Blocks that creep up in size are given spare room. */
static void mix(size_t calls, uint64_t state)
{
    for (size_t call = 0; call < calls; call++) {
        const size_t slot = next_random(&state) % SLOTS;
        const uint64_t kind = next_random(&state) % 10;
        const size_t size = kind < 3 ? sizes[slot] + 24 : random_size(&state) + 1;
        if (slots[slot] != NULL && kind >= 5) {
            free(slots[slot]);
            slots[slot] = NULL;
            continue;
        }
        void *const block =
            slots[slot] == NULL ? random_block(&state, size) : realloc(slots[slot], size);
        if (block != NULL) {
            slots[slot] = block;
            sizes[slot] = size;
        }
    }
}

static void mix_as_asked(void)
{
    mix(number_argument(0), 1);
}

SCENARIO(mixed)
{
    mix_as_asked();
}

/* Freeing a huge block at the end shrinks the arena. */
SCENARIO(huge)
{
    mix(2000, 1);
    free(realloc(malloc(70 * MIB), 90 * MIB));
    mix(2000, 2);
    free(realloc(malloc(100 * MIB), 10));
    CHECK(aligned_alloc(256 * MIB, 10) != NULL);
}

SCENARIO(every_call)
{
    void *aligned = NULL;
    void *const grown = realloc(calloc(10, 10), 300);
    CHECK(posix_memalign(&aligned, 64, 1000) == 0);
    CHECK(malloc(opaque_size(SIZE_MAX / 2)) == NULL);
    CHECK(realloc(grown, opaque_size(SIZE_MAX / 2)) == NULL);
    CHECK(realloc(realloc(NULL, 7), 0) == NULL); // NOLINT(clang-analyzer-optin.portability.UnixAPI)
    free(NULL);
    free(aligned);
}

SCENARIO(logged)
{
    void *const early = malloc(1);
    mtrace();
    free(early);
    every_call();
    mix_as_asked();
}

SCENARIO(killed)
{
    mix_as_asked();
    raise(SIGKILL);
}

SCENARIO(freed_twice)
{
    mix_as_asked();
    void *const block = malloc(SMALL);
    void *const again = opaque(block);
    free(block);
    free(again);
}

SCENARIO(endless)
{
    mix(1000, 1);
    CHECK(write(STDOUT_FILENO, "ready\n", 6) == 6);
    for (;; usleep(200))
        mix(1000, 2);
}

SCENARIO(forked)
{
    mix(5000, 3);
    in_child(mix_as_asked);
    mix(3000, 4);
}

/* _Fork() runs no handlers. */
SCENARIO(forked_quietly)
{
    mix(5000, 3);
    const pid_t child = _Fork();
    if (child == 0) {
        mix_as_asked();
        _exit(0);
    }
    CHECK(waitpid(child, NULL, 0) == child);
    mix(3000, 4);
}

/* Every descriptor that the recorder may have had comes to mean the file "data". */
SCENARIO(descriptors)
{
    const int highest = 1000;
    for (int round = 0; round < 3; round++) {
        mix(30000, 1);
        closefrom(0);
        CHECK(open(round == 0 ? "data" : "../data", O_RDWR | O_CREAT | O_APPEND, 0644) == 0);
        for (int descriptor = 1; descriptor < highest; descriptor++)
            CHECK(dup2(0, descriptor) == descriptor);
        CHECK(round > 0 || chdir("elsewhere") == 0);
    }
    mix(30000, 1);
    for (int descriptor = 0; descriptor < highest; descriptor++)
        CHECK(fcntl(descriptor, F_GETFD) == 0);
}

SCENARIO(keeps_errno)
{
    for (size_t call = 0; call < number_argument(0); call++) {
        errno = EDOM;
        free(malloc(SMALL));
        CHECK(errno == EDOM);
    }
}

/* Blocks pass between threads, so an address is often freed by one and at once given to another. */
static void *exchange(void *seed)
{
    uint64_t state = (uintptr_t)seed;
    for (size_t round = 0; round < number_argument(0); round++) {
        void *block = malloc(next_random(&state) % 300);
        block = __atomic_exchange_n(&slots[next_random(&state) % 16], block, __ATOMIC_ACQ_REL);
        free(realloc(block, next_random(&state) % 3000 + 1));
    }
    return NULL;
}

static void with_threads(void (*meanwhile)(void))
{
    pthread_t threads[THREADS];
    for (size_t at = 0; at < THREADS; at++)
        threads[at] = start_thread(exchange, (void *)at);
    if (meanwhile != NULL)
        meanwhile();
    for (size_t at = 0; at < THREADS; at++)
        join_thread(threads[at]);
}

SCENARIO(threaded)
{
    with_threads(NULL);
}

static void free_shared(void)
{
    for (size_t slot = 0; slot < SLOTS; slot++)
        free(slots[slot]);
    free(malloc(SMALL));
}

static void fork_often(void)
{
    for (int child = 0; child < 20; child++)
        in_child(free_shared);
}

SCENARIO(threaded_forks)
{
    with_threads(fork_often);
}

/* `churn CALLS LIVE`: small blocks replaced at random, and nothing else. */
SCENARIO(churn)
{
    const size_t calls = number_argument(0);
    const size_t live = number_argument(1);
    char **const blocks = calloc(live, sizeof *blocks);
    uint64_t state = 1;
    for (size_t call = 0; call < calls; call += 2) {
        char **const slot = &blocks[next_random(&state) * live >> 32];
        free(*slot);
        *slot = malloc(16 + next_random(&state) % 240);
        **slot = 1;
    }
}
// NOLINTEND(clang-analyzer-unix.Malloc)
