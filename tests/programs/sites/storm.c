/* storm PLUGIN PLUGIN: threads allocate from thousands of new stacks while others fork and load
 * and unload plugins. Each thread leaves KEPT blocks from `survivor`, and each load one block. */
#include "frames.h"

#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

#define THREADS 4
#define PATH_BITS 12
#define KEPT ((size_t)1 << PATH_BITS)
#define FORKS 20
#define LOADS 100

void *newest;

FRAME void survivor(void)
{
    void *const passing = malloc(24);
    __atomic_store_n(&newest, realloc(passing, 77), __ATOMIC_RELAXED);
}

FRAME void descend(size_t path, int bits)
{
    if (bits == 0) {
        survivor();
        KEEP(0);
    } else if (path & 1) {
        descend(path >> 1, bits - 1);
        KEEP(1);
    } else {
        descend(path >> 1, bits - 1);
        KEEP(2);
    }
}

FRAME void *allocate_everywhere(void *unused)
{
    for (size_t path = 0; path < KEPT; path++)
        descend(path, PATH_BITS);
    return unused;
}

FRAME void *load_plugins(void *paths)
{
    for (size_t load = 0; load < LOADS; load++) {
        void *const plugin = dlopen(((char **)paths)[load % 2], RTLD_NOW);
        if (plugin == NULL)
            abort();
        KEEP(((void *(*)(size_t))dlsym(plugin, "plugin_entry"))(1000 + load % 2));
        dlclose(plugin);
    }
    return NULL;
}

FRAME void fork_and_allocate(size_t round)
{
    const pid_t child = fork();
    if (child == 0) {
        descend(round, PATH_BITS - 1);
        _exit(0);
    }
    int status;
    if (waitpid(child, &status, 0) != child || status != 0)
        abort();
}

int main(int argc, char **argv)
{
    pthread_t threads[THREADS + 1];
    if (argc != 3 || pthread_create(&threads[THREADS], NULL, load_plugins, argv + 1) != 0)
        return 1;
    for (size_t at = 0; at < THREADS; at++)
        if (pthread_create(&threads[at], NULL, allocate_everywhere, NULL) != 0)
            return 1;
    for (size_t round = 0; round < FORKS; round++)
        fork_and_allocate(round);
    for (size_t at = 0; at <= THREADS; at++)
        pthread_join(threads[at], NULL);
    return 0;
}
