/* A server in miniature. `load_table` holds the most bytes and `index_words` the most blocks, but
 * the few bytes of `remember_request` outlive the buffers around them and fragment the heap. */
#include <stdlib.h>
#include <string.h>

#define TABLE_ROWS 64
#define ROW_BYTES 65536
#define WORDS 20000
#define REQUESTS 200
#define BUFFER_BYTES 40000

void *rows[TABLE_ROWS];
void *words[WORDS];
void *history[REQUESTS];
void *buffers[REQUESTS];

static __attribute__((noinline)) void load_table(void)
{
    for (size_t at = 0; at < TABLE_ROWS; at++)
        rows[at] = malloc(ROW_BYTES);
}

static __attribute__((noinline)) void index_words(void)
{
    for (size_t at = 0; at < WORDS; at++)
        words[at] = malloc(24);
}

static __attribute__((noinline)) void remember_request(size_t request)
{
    history[request] = malloc(100);
}

static __attribute__((noinline)) void serve(size_t request)
{
    buffers[request] = malloc(BUFFER_BYTES);
    if (buffers[request] != NULL)
        memset(buffers[request], 1, BUFFER_BYTES);
    remember_request(request);
}

int main(void)
{
    load_table();
    for (size_t request = 0; request < REQUESTS; request++)
        serve(request);
    /* Only now, as so many requests turn the caches on, which would keep the history together. */
    index_words();
    for (size_t request = 0; request < REQUESTS; request++)
        free(buffers[request]);
    return 0;
}
