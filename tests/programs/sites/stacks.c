/* Leaves one block under each kind of stack. A block's size tells the test which kind it is. */
#include "frames.h"

#include <stdio.h>

#define KEPT_MOST 32

static void *kept[KEPT_MOST];
static size_t kept_count;
static size_t next_size;

FRAME void keep(void *block)
{
    kept[kept_count++] = block;
    KEEP(kept);
}

FRAME void allocate(void)
{
    keep(malloc(next_size)); /* mark: allocate */
    KEEP(0);
}

FRAME void *xmalloc(size_t size)
{
    void *const block = malloc(size);
    if (block == NULL)
        abort();
    return block;
}

static inline __attribute__((always_inline)) void inlined(void)
{
    keep(malloc(2001)); /* mark: inlined */
}

FRAME void other_calls(void)
{
    inlined();           /* mark: inlines */
    keep(xmalloc(2002)); /* mark: xmalloc */
    char text[2003] = "";
    memset(text, 'x', sizeof text - 1);
    keep(strdup(text));             /* mark: strdup */
    keep(calloc(2, 1002));          /* mark: calloc */
    keep(aligned_alloc(256, 2048)); /* mark: aligned */
    void *block = malloc(7);
    block = realloc(block, 2005); /* mark: realloc */
    keep(block);
    block = malloc(2006); /* mark: unmoved */
    keep(block);
    if (realloc(block, SIZE_MAX / 2 - unknown_size) != NULL)
        abort();
    free(malloc(2007));
    // NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): a request for nothing has a site
    keep(malloc(0)); /* mark: empty */
    keep(malloc((size_t)3 << 30));
    KEEP(0);
}

FRAME void through_deep(void)
{
    through_recursion(100);
    KEEP(0);
}

int main(void)
{
    static void (*const kinds[])(void) = {
        through_plain,  through_alloca, through_huge_frame, through_realigned, through_libc,
        through_signal, through_thread, through_coroutine,  through_jit,       through_deep,
    };
    leaf = allocate;
    for (size_t at = 0; at < sizeof kinds / sizeof *kinds; at++) {
        next_size = 1001 + at;
        kinds[at]();
    }
    other_calls();
    for (size_t at = 0; at < kept_count; at++)
        printf("%td\n", (char *)kept[at] - (char *)kept[0]);
    return 0;
}
