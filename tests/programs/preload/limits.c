/* Life under limits on address space and locked memory. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "scenario.h"

#include <linux/capability.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#define ADDRESS_LIMIT (256 * MIB)
#define LOCK_LIMIT (8 * MIB)

struct link {
    struct link *next;
};

static void set_limit(int resource, size_t bytes)
{
    CHECK(setrlimit(resource, &(struct rlimit){bytes, bytes}) == 0);
}

/* Allocates until that fails, frees it all, and returns how much there was. */
static size_t exhaust(size_t size)
{
    struct link *chain = NULL;
    size_t total = 0;
    errno = 0;
    for (struct link *block; (block = malloc(size)) != NULL; total += size) {
        block->next = chain;
        chain = block;
        CHECK_AT_MOST(total, GIB);
    }
    CHECK(errno == ENOMEM);
    CHECK(calloc(1, size) == NULL && errno == ENOMEM);
    while (chain != NULL) {
        struct link *const next = chain->next;
        free(chain);
        chain = next;
    }
    return total;
}

/* What small blocks took, cached ones too, must serve one large block afterwards. */
static void check_running_out(size_t least, size_t most)
{
    const size_t sizes[] = {MIB / 4, 1000, least, 200, MIB / 4};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        const size_t total = exhaust(sizes[i]);
        CHECK_AT_MOST(least, total);
        CHECK_AT_MOST(total, most);
    }
}

/* `run_out LEAST MOST`, in MiB, under a limit set from outside. */
SCENARIO(run_out)
{
    check_running_out(number_argument(0) * MIB, number_argument(1) * MIB);
}

SCENARIO(lower_own_limit)
{
    void *const block = filled(MIB, 'a');
    set_limit(RLIMIT_AS, ADDRESS_LIMIT / 4);
    check_running_out(ADDRESS_LIMIT / 4 * 3 / 4, ADDRESS_LIMIT / 4);
    CHECK(holds(block, MIB, 'a'));
}

/* `last_resort MIB`: the blocks that this thread has cached lie all over a full arena. */
SCENARIO(last_resort)
{
    static void *blocks[50000];
    size_t count = 0;
    while ((blocks[count] = malloc(100)) != NULL)
        CHECK(++count < COUNT(blocks));
    for (size_t i = 0; i < count; i++)
        free(blocks[i * UINT64_C(1000003) % count]);
    CHECK(malloc(number_argument(0) * MIB * 7 / 8) != NULL);
}

static void *allocate(void *unused)
{
    warm(100);
    return unused;
}

/* What malloc has freed must be there for thread stacks and mapped files. */
SCENARIO(address_space_goes_back)
{
    const size_t size = ADDRESS_LIMIT * 3 / 4;
    set_limit(RLIMIT_AS, ADDRESS_LIMIT);
    CHECK(exhaust(size) == size);
    CHECK(mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
    join_thread(start_thread(allocate, NULL));
}

/* Room to spare for a growing block is a wish: the request itself must still be met. */
SCENARIO(realloc_up_to_the_limit)
{
    char *block = filled(MIB, 'a');
    size_t size = MIB;
    set_limit(RLIMIT_AS, ADDRESS_LIMIT);
    for (char *grown; (grown = realloc(opaque(block), size + MIB)) != NULL; size += MIB)
        block = grown;
    CHECK(errno == ENOMEM && holds(block, MIB, 'a'));
    CHECK_AT_MOST(ADDRESS_LIMIT * 7 / 8, size);
}

static void drop_capabilities(void)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {{0}};
    CHECK(syscall(SYS_capset, &header, none) == 0);
}

/* Locked pages cannot be returned, so calloc must not take them for zeroed, nor free set errno. */
SCENARIO(lock_all_memory)
{
    warm(100);
    drop_capabilities();
    set_limit(RLIMIT_MEMLOCK, LOCK_LIMIT);
    CHECK(mlockall(MCL_CURRENT | MCL_FUTURE) == 0);
    void *const block = filled(2 * MIB, 'a');
    void *const above = filled(100 * KIB, 'b');
    errno = EDOM;
    free(block);
    CHECK(errno == EDOM);
    malloc_trim(0);
    void *const cleared = calloc(2, MIB);
    CHECK(cleared != NULL && holds(cleared, 2 * MIB, 0));
    free(cleared);
    free(above);
    check_running_out(2 * MIB, LOCK_LIMIT);
}

SCENARIO(lock_one_page)
{
    const size_t size = 64 * MIB;
    char *const block = filled(size, 'a');
    filled(MIB, 'b');
    CHECK(mlock(block + size / 2, 1) == 0);
    errno = EDOM;
    free(block);
    CHECK(errno == EDOM);
    void *const cleared = calloc(size, 1);
    CHECK(cleared != NULL && holds(cleared, size, 0));
}

/* `grow MIB`: the arena has room to reach that size, in whatever layout the process was given. */
SCENARIO(grow)
{
    const size_t step = 16 * MIB;
    for (size_t total = 0; total < number_argument(0) * MIB; total += step) {
        CHECK(malloc(step) != NULL);
        CHECK(mmap(NULL, step, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
    }
    join_thread(start_thread(allocate, NULL));
    CHECK(mallinfo2().arena >= number_argument(0) * MIB);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
