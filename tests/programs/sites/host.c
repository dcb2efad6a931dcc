/* host PLUGIN...: takes a block of 3001, 3002, ... bytes from each plugin in turn, in another
 * working directory, and unloads it. Prints where each lay. */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#define PLUGINS_MOST 8

void *kept[PLUGINS_MOST];

int main(int argc, char **argv)
{
    const int home = open(".", O_RDONLY);
    for (int at = 1; at < argc && at < PLUGINS_MOST; at++) {
        void *const plugin = dlopen(argv[at], RTLD_NOW);
        if (plugin == NULL || chdir("/") != 0)
            return 1;
        void *(*const entry)(size_t) = (void *(*)(size_t))dlsym(plugin, "plugin_entry");
        kept[at] = entry(3000 + (size_t)at);
        printf("%p\n", (void *)entry);
        if (dlclose(plugin) != 0 || fchdir(home) != 0)
            return 1;
    }
    return 0;
}
