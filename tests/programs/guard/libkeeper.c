/* A plugin that keeps blocks in a global and in thread-local storage that the linker allocates. */
#include <stdlib.h>

void plugin_keep(void);
void plugin_touch(void);

static void *volatile global;
static __thread void *volatile local[512];

void plugin_keep(void)
{
    global = malloc(10);
    local[1] = malloc(10);
}

void plugin_touch(void)
{
    local[1] = NULL;
}
