/* Grows its heap past a mapping of its own, which holds the only pointer to a block of 200 bytes,
 * and loses one of 100. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "process.h"

static void *volatile large;

static __attribute__((noinline)) void make_blocks(void **holder)
{
    large = malloc(64 * MIB);
    CHECK((void **)large > holder);
    *holder = malloc(200);
    opaque(malloc(100));
}

static __attribute__((noinline)) void wipe_stack(void)
{
    char bytes[16 * KIB];
    opaque(memset(opaque(bytes), 0, sizeof bytes));
}

int main(void)
{
    char *const first = malloc(1);
    void **const holder = reserve((char *)((uintptr_t)first / MIB * MIB) + 8 * MIB, 20 * MIB);
    free(first);
    CHECK(holder != MAP_FAILED && mprotect(holder, 10 * MIB, PROT_READ | PROT_WRITE) == 0);
    memset(holder, 0, 10 * MIB);
    make_blocks(holder);
    wipe_stack();
    return EXIT_SUCCESS;
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
