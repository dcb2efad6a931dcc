/* Right and wrong uses of free_sized() and free_aligned_sized(). */
#include "cases.h"

#include <malloc.h>

void free_sized(void *pointer, size_t size) __attribute__((weak));
void free_aligned_sized(void *pointer, size_t alignment, size_t size) __attribute__((weak));

static void right(void)
{
    static volatile size_t odd = 48;
    free_sized(NULL, 5);
    /* Often enough for plain blocks to come to lie where aligned ones did. */
    for (size_t size = 1; size < 3000; size++) {
        free_aligned_sized(aligned_alloc(64, size), 64, size);
        free_aligned_sized(aligned_alloc(8, size), 8, size);
        free_aligned_sized(memalign(odd, size), odd, size);
        free(aligned_alloc(32, size));
        free_sized(calloc(size, 3), 3 * size);
        free_sized(realloc(aligned_alloc(64, 5000), 4900 + size), 4900 + size);
    }
}

static void wrong_size(void)
{
    free_sized(malloc(100), 99);
}

static void size_before_realloc(void)
{
    free_sized(realloc(malloc(100), 5000), 100);
}

static void wrong_alignment(void)
{
    free_aligned_sized(aligned_alloc(64, 128), 32, 128);
}

static void alignment_lost(void)
{
    free_sized(aligned_alloc(64, 128), 128);
}

static void twice(void)
{
    void *const block = malloc(100);
    free_sized(block, 100);
    free_sized(block, 7);
}

int main(int argc, char **argv)
{
    static const struct test_case cases[] = {
        CASE(right),           CASE(wrong_size),     CASE(size_before_realloc),
        CASE(wrong_alignment), CASE(alignment_lost), CASE(twice),
    };
    return RUN_CASE(cases, argc, argv);
}
