/* Takes the library through everything for which it needs the kernel, in a fixed order, and
 * verifies contents. Any request may fail, with ENOMEM. It prints nothing.
 * `tour leak` also loses a block, and `tour signal` raises SIGUSR2. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "preload/check.h"

#include <signal.h>

#define SMALL_BLOCKS 5000

/* Only the start of a large block is used: page faults would take most of the soak's time. */
static size_t used_part(size_t size)
{
    return size < MIB / 4 ? size : MIB / 4;
}

static void *allocate(size_t size, int byte)
{
    errno = 0;
    void *const block = calloc(1, size);
    CHECK(block == NULL ? errno == ENOMEM : holds(block, used_part(size), 0));
    return block == NULL ? NULL : memset(block, byte, used_part(size));
}

static void release(void *block, size_t size, int byte)
{
    CHECK(block == NULL || holds(block, used_part(size), byte));
    errno = EDOM;
    free(block);
    CHECK(errno == EDOM);
}

static void use_small_blocks(void)
{
    static void *blocks[SMALL_BLOCKS];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = allocate(16 + i % 7 * 40, (int)i);
    for (size_t i = 0; i < COUNT(blocks); i++)
        release(blocks[i], 16 + i % 7 * 40, (int)i);
    /* An old pointer would make the lost block look reachable. */
    memset(blocks, 0, sizeof blocks);
}

static void use_large_blocks(void)
{
    const size_t size = 40 * MIB;
    void *const large = allocate(size, 'l');
    void *const above = allocate(MIB, 'a');
    release(large, size, 'l');
    release(allocate(size / 8, 'm'), size / 8, 'm');
    malloc_trim(0);
    release(allocate(size / 8, 'n'), size / 8, 'n');
    void *const grown = above == NULL ? NULL : realloc(opaque(above), 4 * size);
    release(grown != NULL ? grown : above, MIB, 'a');
    malloc_trim(0);
}

static void *use_in_thread(void *unused)
{
    use_small_blocks();
    return unused;
}

static void use_in_child(void)
{
    use_small_blocks();
    exit(EXIT_SUCCESS);
}

static void *lose_a_block(void *unused)
{
    allocate(777, 'x');
    return unused;
}

static void in_thread(void *(*work)(void *))
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, work, NULL) == 0)
        join_thread(thread);
}

int main(int count, char **arguments)
{
    use_small_blocks();
    in_child(use_in_child);
    in_thread(use_in_thread);
    use_large_blocks();
    for (int i = 1; i < count; i++) {
        if (strcmp(arguments[i], "signal") == 0)
            CHECK(raise(SIGUSR2) == 0);
        if (strcmp(arguments[i], "leak") == 0)
            in_thread(lose_a_block);
    }
    return EXIT_SUCCESS;
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
