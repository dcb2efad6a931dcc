/* A C program that runs one case of operators.cc, built as the plugin that it is given. With a
 * second plugin, the first one's block goes to the C++ runtime that this one brings. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

static void *find(const char *path, const char *name)
{
    void *const plugin = dlopen(path, RTLD_NOW);
    void *const function = plugin != NULL ? dlsym(plugin, name) : NULL;
    if (function == NULL) {
        puts(dlerror());
        exit(2);
    }
    return function;
}

int main(int argc, char **argv)
{
    if (argc > 3) {
        void *const block = ((void *(*)(void))find(argv[2], "make_int"))();
        ((void (*)(void *))find(argv[3], "_ZdlPv"))(block);
    }
    return ((int (*)(const char *))find(argv[2], "run_case"))(argv[1]);
}
