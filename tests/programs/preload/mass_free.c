/* `mass_free links|tag` damages a freed block in the middle of a long run of frees. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "check.h"

int main(int count, char **arguments)
{
    static char *blocks[200000];
    CHECK(count == 2);
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = filled(40, 'a');
    for (size_t i = 0; i < COUNT(blocks); i++) {
        char *const block = opaque(blocks[i]);
        free(blocks[i]);
        if (i == COUNT(blocks) * 3 / 4)
            memset(strcmp(arguments[1], "tag") == 0 ? block - 8 : block, 'x', 8);
    }
    return EXIT_SUCCESS;
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
