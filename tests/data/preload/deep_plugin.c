/* Frees what its host has allocated, and the other way round. */
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

void exchange(void *blocks[5])
{
    if (malloc_usable_size(blocks[0]) < 100)
        abort();
    blocks[0] = realloc(blocks[0], 100000);
    for (int i = 1; i < 5; i++)
        free(blocks[i]);
    free(strdup("from inside libc"));
    blocks[1] = malloc(10);
    blocks[2] = calloc(10, 10);
    blocks[3] = aligned_alloc(64, 64);
    if (posix_memalign(&blocks[4], 4096, 10) != 0)
        abort();
}
