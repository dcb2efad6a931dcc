/* `host now|lazy|dlmopen` opens plugin.so with RTLD_DEEPBIND, and trades blocks with it. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int count, char **arguments)
{
    const char *const how = count > 1 ? arguments[1] : "";
    const int flags = RTLD_DEEPBIND | (strcmp(how, "lazy") == 0 ? RTLD_LAZY : RTLD_NOW);
    void *const plugin = strcmp(how, "dlmopen") == 0 ? dlmopen(LM_ID_BASE, "plugin.so", flags)
                                                     : dlopen("plugin.so", flags);
    if (plugin == NULL || dlopen("$ORIGIN/plugins/plugin.so", RTLD_NOW) != plugin)
        return fprintf(stderr, "%s\n", dlerror());
    void *blocks[5];
    for (int i = 0; i < 5; i++)
        blocks[i] = malloc(100);
    ((void (*)(void **))dlsym(plugin, "exchange"))(blocks);
    for (int i = 0; i < 5; i++)
        free(blocks[i]);
    return 0;
}
