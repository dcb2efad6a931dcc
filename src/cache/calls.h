/* The four calls to which every libc name comes down. */
#ifndef FITALLOC_CACHE_CALLS_H
#define FITALLOC_CACHE_CALLS_H

#include <stdbool.h>
#include <stddef.h>

/* Pointers are never NULL, and come straight from the program. `call` is the libc name, for
 * messages. errno is the caller's to set after a failure; the calls leave it alone. */
struct calls {
    /* `alignment` is a power of two, 16 or more. NULL on failure. */
    void *(*allocate)(size_t size, size_t alignment, bool zeroed);
    /* `size` is above 0. NULL on failure, with the block intact. */
    void *(*resize)(void *pointer, size_t size);
    void (*release)(void *pointer, const char *call);
    size_t (*usable_size)(void *pointer);
};

struct cache;

/* Brackets a slow path. The result is the thread's cache, which it is then inside, or NULL. */
struct cache *calls_enter(void);
void calls_leave(struct cache *cache);

/* Served by the thread caches and the arena. */
extern const struct calls process_calls;

#endif
