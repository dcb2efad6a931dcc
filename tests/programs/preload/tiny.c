/* A program that hardly allocates. It prints its resident size in KiB. */
#include "check.h"

int main(void)
{
    for (size_t size = 8; size <= 16 * KIB; size *= 2)
        free(filled(size, 'a'));
    puts("resident KiB:");
    printf("%zu\n", resident_bytes() / KIB);
    return EXIT_SUCCESS;
}
