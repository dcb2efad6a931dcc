/* All policies but best fit put small blocks into the only holes that larger ones will need. */
#include <stdlib.h>

#define PAIRS 1000

static void *volatile kept;

int main(void)
{
    static const size_t sizes[2] = {900, 200};
    static void *blocks[2 * PAIRS];
    for (int i = 0; i < 2 * PAIRS; i++) {
        blocks[i] = malloc(sizes[i % 2]);
        kept = malloc(400);
    }
    for (int i = 0; i < 2 * PAIRS; i++)
        free(blocks[i]);
    for (int i = 0; i < 2 * PAIRS; i++)
        kept = malloc(sizes[i < PAIRS]);
    return 0;
}
