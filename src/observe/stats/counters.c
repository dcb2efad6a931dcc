#include "observe/stats/counters.h"

#include "arena/arena.h"
#include "os/lock.h"

/* Threads count apart, and add to the shared total only when they have drifted this far. */
#define SHARDS 32
#define DRIFT_MOST ((size_t)32 << 10)

static struct shard {
    int64_t allocations;
    int64_t resizes;
    int64_t frees;
    int64_t failures;
    int64_t drift;
} __attribute__((aligned(64))) shards[SHARDS];

static int64_t drift_limit = DRIFT_MOST;
static int64_t live_bytes;
static int64_t peak_live_bytes;
static struct calls below;

static int64_t read_count(const int64_t *count)
{
    return __atomic_load_n(count, __ATOMIC_RELAXED);
}

static int64_t add(int64_t *count, int64_t amount)
{
    if (__libc_single_threaded)
        return *count += amount;
    return __atomic_add_fetch(count, amount, __ATOMIC_RELAXED);
}

static struct shard *own_shard(void)
{
    return &shards[lock_thread_number() % SHARDS];
}

static void change_live(struct shard *shard, int64_t bytes)
{
    if (!__libc_single_threaded) {
        const int64_t drift = add(&shard->drift, bytes);
        const int64_t limit = read_count(&drift_limit);
        if (drift < limit && drift > -limit)
            return;
        bytes = __atomic_exchange_n(&shard->drift, 0, __ATOMIC_RELAXED);
    }
    const int64_t live = add(&live_bytes, bytes);
    if (__libc_single_threaded && live > peak_live_bytes)
        peak_live_bytes = live;
    for (int64_t peak = read_count(&peak_live_bytes); live > peak;) {
        if (__atomic_compare_exchange_n(&peak_live_bytes, &peak, live, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
            break;
    }
}

/* 0 for a bad pointer, which the calls below will report. */
static int64_t size_of(const void *pointer)
{
    const struct block *const block = heap_used_block(&arena, pointer);
    return block != NULL ? (int64_t)block_size(block) : 0;
}

static void *count_result(struct shard *shard, void *result, int64_t replaced)
{
    if (result != NULL)
        change_live(shard, (int64_t)block_size(block_of(result)) - replaced);
    else
        add(&shard->failures, 1);
    return result;
}

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    struct shard *const shard = own_shard();
    add(&shard->allocations, 1);
    return count_result(shard, below.allocate(size, alignment, zeroed), 0);
}

static void *resize(void *pointer, size_t size)
{
    struct shard *const shard = own_shard();
    add(&shard->resizes, 1);
    const int64_t before = size_of(pointer);
    return count_result(shard, below.resize(pointer, size), before);
}

static void release(void *pointer, const char *call)
{
    struct shard *const shard = own_shard();
    add(&shard->frees, 1);
    change_live(shard, -size_of(pointer));
    below.release(pointer, call);
}

struct counters counters_read(void)
{
    struct counters total = {0};
    int64_t live = read_count(&live_bytes);
    for (const struct shard *shard = shards; shard < shards + SHARDS; shard++) {
        total.allocations += (uint64_t)read_count(&shard->allocations);
        total.resizes += (uint64_t)read_count(&shard->resizes);
        total.frees += (uint64_t)read_count(&shard->frees);
        total.failures += (uint64_t)read_count(&shard->failures);
        live += read_count(&shard->drift);
    }
    const int64_t peak = read_count(&peak_live_bytes);
    total.live_bytes = live > 0 ? (size_t)live : 0;
    total.peak_live_bytes = (size_t)(live > peak ? live : peak);
    return total;
}

size_t counters_glance(void)
{
    const int64_t live = read_count(&live_bytes);
    return live > 0 ? (size_t)live : 0;
}

void counters_limit_error(size_t bytes)
{
    __atomic_store_n(&drift_limit, (int64_t)smaller(bytes / SHARDS, DRIFT_MOST), __ATOMIC_RELAXED);
    for (struct shard *shard = shards; shard < shards + SHARDS; shard++)
        add(&live_bytes, __atomic_exchange_n(&shard->drift, 0, __ATOMIC_RELAXED));
}

bool counters_are_kept(void)
{
    return below.allocate != NULL;
}

void counters_wrap(struct calls *calls)
{
    if (counters_are_kept())
        return;
    below = *calls;
    calls->allocate = allocate;
    calls->resize = resize;
    calls->release = release;
}
