/* `mix THREADS STEPS SEED [fork] [signal] [tolerant]`: threads mix every call on blocks that they
 * pass to each other, and verify all contents. Meanwhile the first thread replaces those that end.
 *
 *   fork      it forks too, and the child carries on with the blocks
 *   signal    it sends SIGUSR2 too, for FITALLOC_DUMP_ON
 *   tolerant  a request may fail, with ENOMEM
 *
 * It prints how many calls, forks and signals there were. */
#include "check.h"

#include <signal.h>
#include <stdatomic.h>

void free_sized(void *pointer, size_t size) __attribute__((weak));

#define SLOTS 2048
#define MOST_THREADS 64
#define STEPS_A_THREAD 20000
#define STEPS_IN_A_CHILD 500

/* The start of every block. The rest is filled with `fill`. */
struct contents {
    size_t size;
    unsigned char fill;
};

static _Atomic(struct contents *) slots[SLOTS];
static bool forking, signalling, tolerant;

/* Mostly a few small sizes, so that caches fill and spill, and now and then any size. */
static size_t random_size(uint64_t *random)
{
    const uint64_t kind = next_random(random) % 4096;
    const size_t most = kind == 0 ? 4 * MIB : kind < 32 ? 128 * KIB : kind < 512 ? 2 * KIB : 128;
    return sizeof(struct contents) + next_random(random) % most;
}

static bool succeeded(const void *block)
{
    CHECK(block != NULL || (tolerant && errno == ENOMEM));
    return block != NULL;
}

static struct contents *fill(struct contents *block, size_t size, uint64_t *random)
{
    CHECK(is_aligned(block, 16) && malloc_usable_size(block) >= size);
    *block = (struct contents){size, (unsigned char)next_random(random)};
    memset(block + 1, block->fill, size - sizeof *block);
    return block;
}

static void verify(const struct contents *block, size_t size)
{
    CHECK(holds(block + 1, size - sizeof *block, block->fill));
}

static void *allocate_aligned(size_t size, uint64_t *random)
{
    size_t alignment = (size_t)8 << next_random(random) % 10;
    void *block = NULL;
    switch (next_random(random) % 5) {
    case 0:
        errno = posix_memalign(&block, alignment, size);
        break;
    case 1:
        block = aligned_alloc(alignment, size);
        break;
    case 2:
        block = memalign(alignment, size);
        break;
    default:
        alignment = page_size();
        block = size % 2 == 0 ? valloc(size) : pvalloc(size);
    }
    CHECK(is_aligned(block, alignment));
    return block;
}

static struct contents *create(uint64_t *random)
{
    const size_t size = random_size(random);
    const uint64_t kind = next_random(random) % 16;
    const bool zeroed = kind >= 12;
    void *const block = kind == 0 ? allocate_aligned(size, random)
                        : zeroed  ? calloc(size, 1)
                                  : malloc(size);
    if (!succeeded(block))
        return NULL;
    CHECK(!zeroed || holds(block, size, 0));
    return fill(block, size, random);
}

static struct contents *resize(struct contents *block, uint64_t *random)
{
    const size_t old_size = block->size;
    const size_t size = next_random(random) % 2 == 0 ? old_size + 24 : random_size(random);
    struct contents *const resized = realloc(block, size);
    if (!succeeded(resized))
        return block;
    CHECK(resized->size == old_size);
    verify(resized, size < old_size ? size : old_size);
    return fill(resized, size, random);
}

static void destroy(struct contents *block)
{
    if (block == NULL)
        return;
    verify(block, block->size);
    /* That call is not for a block that was given an alignment, which is 32 or more here. */
    if (block->fill % 4 == 0 && (uintptr_t)block % 32 != 0 && free_sized != NULL)
        free_sized(block, block->size);
    else
        free(block);
}

static void step(uint64_t *random)
{
    _Atomic(struct contents *) *const slot = &slots[next_random(random) % SLOTS];
    struct contents *block = atomic_exchange(slot, NULL);
    const uint64_t kind = next_random(random) % 8192;
    if (kind == 0)
        malloc_trim(0);
    if (kind == 1) {
        const struct mallinfo2 info = mallinfo2();
        CHECK_AT_MOST(info.fordblks, info.arena);
    }
    if (block != NULL && kind % 4 == 0) {
        block = resize(block, random);
    } else {
        destroy(block);
        block = create(random);
    }
    destroy(atomic_exchange(slot, block));
}

static void *work(void *seed)
{
    uint64_t random = (uintptr_t)seed;
    for (int done = 0; done < STEPS_A_THREAD; done++)
        step(&random);
    return NULL;
}

static void destroy_all(void)
{
    for (size_t i = 0; i < SLOTS; i++)
        destroy(atomic_exchange(&slots[i], NULL));
}

static void carry_on_as_child(void)
{
    uint64_t random = 1;
    for (int done = 0; done < STEPS_IN_A_CHILD; done++)
        step(&random);
    destroy_all();
}

/* False if there was no memory for the thread. */
static bool start_worker(pthread_t *thread, uintptr_t seed)
{
    const int error = pthread_create(thread, NULL, work, (void *)seed);
    CHECK(error == 0 || (tolerant && error == EAGAIN));
    return error == 0;
}

static void run(size_t thread_count, size_t workers, uintptr_t seed)
{
    pthread_t threads[MOST_THREADS];
    bool alive[MOST_THREADS] = {false};
    size_t forks = 0, signals = 0;
    for (size_t turn = 0; turn < workers + thread_count; turn++) {
        const size_t place = turn % thread_count;
        if (alive[place])
            join_thread(threads[place]);
        alive[place] = turn < workers && start_worker(&threads[place], seed << 32 | turn);
        if (alive[place] && signalling)
            signals += pthread_kill(threads[place], SIGUSR2) == 0;
        if (alive[place] && forking) {
            in_child(carry_on_as_child);
            forks++;
        }
    }
    destroy_all();
    printf("%zu steps, %zu forks, %zu signals\n", workers * STEPS_A_THREAD, forks, signals);
}

int main(int count, char **arguments)
{
    CHECK(count >= 4);
    for (int i = 4; i < count; i++) {
        forking |= strcmp(arguments[i], "fork") == 0;
        signalling |= strcmp(arguments[i], "signal") == 0;
        tolerant |= strcmp(arguments[i], "tolerant") == 0;
    }
    const size_t thread_count = strtoul(arguments[1], NULL, 10);
    CHECK(thread_count > 0 && thread_count <= MOST_THREADS);
    run(thread_count, strtoul(arguments[2], NULL, 10) / STEPS_A_THREAD,
        strtoul(arguments[3], NULL, 10));
    return EXIT_SUCCESS;
}
