/* Two plugins are built from this. Their calls of malloc lie at the same offset, in frames of
 * different sizes, so that one's unwinding rule is wrong for the other. */
#include <stdlib.h>
#include <string.h>

static __attribute__((noinline)) void *PLUGIN_FUNCTION(size_t size)
{
    char room[PLUGIN_FRAME_BYTES];
    memset(room, 0, sizeof room);
    void *const block = malloc(size);
    __asm__ volatile("" : : "r"(room) : "memory");
    return block;
}

void *plugin_entry(size_t size);

void *plugin_entry(size_t size)
{
    void *const block = PLUGIN_FUNCTION(size);
    __asm__ volatile("" : : : "memory");
    return block;
}
