/* A look at glibc's own heap, past the names that the library takes over. */
#ifndef FITALLOC_TESTS_GLIBC_H
#define FITALLOC_TESTS_GLIBC_H

#include "check.h"

#include <dlfcn.h>
#include <gnu/lib-names.h>

static inline size_t glibc_heap_bytes(void)
{
    void *const libc = dlopen(LIBC_SO, RTLD_NOW | RTLD_NOLOAD);
    CHECK(libc != NULL);
    struct mallinfo2 (*const ask)(void) = (struct mallinfo2(*)(void))dlsym(libc, "mallinfo2");
    CHECK(ask != NULL);
    const struct mallinfo2 info = ask();
    return info.arena + info.hblkhd;
}

#endif
