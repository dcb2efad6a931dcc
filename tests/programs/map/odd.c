/* Leaves a heap that a map must cope with: `odd huge|sites|corrupt|empty`. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define HUGE_PAGES ((size_t)300000)
#define BRANCHINGS 14

static void *volatile kept;

/* Each path through the two calls is a stack of its own. */
static __attribute__((noinline)) void branch(int depth)
{
    if (depth == 0) {
        kept = malloc(8);
        return;
    }
    branch(depth - 1);
    branch(depth - 1);
    kept = NULL;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        return 2;
    if (strcmp(argv[1], "huge") == 0)
        kept = malloc(HUGE_PAGES * (size_t)getpagesize());
    else if (strcmp(argv[1], "sites") == 0)
        branch(BRANCHINGS);
    else if (strcmp(argv[1], "corrupt") == 0) {
        kept = malloc(24);
        memset(kept, 'x', 32);
    }
    return 0;
}
