/* A program built against an installed fitalloc. It leaves one block for a dump to show. */
#include <fitalloc.h>
#include <stdlib.h>

void *kept;

int main(void)
{
    static char buffer[4096];
    fitalloc_region region;
    kept = malloc(12345);
    if (fitalloc_region_create(&region, buffer, sizeof buffer, FITALLOC_NEXT_FIT) != FITALLOC_OK)
        return 1;
    return fitalloc_region_allocate(&region, 100) == NULL;
}
