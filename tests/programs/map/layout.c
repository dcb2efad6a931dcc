/* Leaves a heap of a known shape, and prints the addresses of its landmarks.
 *
 *     layout COUNT [IGNORED...]
 *
 * COUNT small blocks, of which every fourth is freed; then a large resident block, a large hole
 * whose pages are given back, a large block that is never touched, and one from plant_culprit(). */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define LARGE ((size_t)256 << 10)
#define CULPRIT_BYTES 70001

static __attribute__((noinline)) void *plant_culprit(void)
{
    return memset(malloc(CULPRIT_BYTES), 1, CULPRIT_BYTES);
}

/* Spares a page at each end, where the tags and a hole's links lie. */
static void drop_pages(void *block)
{
    const uintptr_t page = (uintptr_t)getpagesize();
    const uintptr_t from = ((uintptr_t)block + 64 + page) & -page;
    const uintptr_t to = ((uintptr_t)block + LARGE - 64) & -page;
    if (madvise((void *)from, to - from, MADV_DONTNEED) != 0)
        abort();
}

// NOLINTBEGIN(clang-analyzer-unix.Malloc): the blocks left over are what the dump is to show
int main(int argc, char **argv)
{
    if (argc < 2)
        return 2;
    setvbuf(stdout, NULL, _IONBF, 0);
    const size_t count = strtoul(argv[1], NULL, 10);
    void *doomed = NULL;
    uint32_t seed = 1;
    for (size_t i = 0; i < count; i++) {
        seed = seed * 1103515245 + 12345;
        void **const block = malloc(16 + (seed >> 16) % 100);
        if (i % 4 == 1) {
            *block = doomed;
            doomed = block;
        }
    }
    void *const touched = memset(malloc(LARGE), 1, LARGE);
    void *const hole = malloc(LARGE);
    void *const untouched = malloc(LARGE);
    void *const culprit = plant_culprit();
    printf("touched %p\nhole %p\nuntouched %p\nculprit %p\n", touched, hole, untouched, culprit);
    drop_pages(hole);
    drop_pages(untouched);
    free(hole);
    while (doomed != NULL) {
        void *const next = *(void **)doomed;
        free(doomed);
        doomed = next;
    }
    return 0;
}
// NOLINTEND(clang-analyzer-unix.Malloc)
