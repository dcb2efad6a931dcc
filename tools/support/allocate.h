/* Allocation that cannot fail, and arrays that grow. Without memory, these say so and exit. */
#ifndef FITALLOC_TOOLS_SUPPORT_ALLOCATE_H
#define FITALLOC_TOOLS_SUPPORT_ALLOCATE_H

#include "os/text.h"

#include <stdlib.h>

#define NEVER_NULL __attribute__((returns_nonnull))
#define COUNT_OF(array) (sizeof(array) / sizeof(__typeof__(*(array))))

/* All are released with free(). must_allocate() zeroes. */
void *must_allocate(size_t count, size_t size) NEVER_NULL;
void *must_resize(void *items, size_t count, size_t size) NEVER_NULL;
char *must_copy(const char *text) NEVER_NULL;
char *must_format(const char *format, ...) PRINTF_LIKE(1, 2) NEVER_NULL;

/* Returns `items`, moved if need be, with room for `wanted` of them. Growth is geometric. */
void *array_reserve(void *items, size_t *capacity, size_t wanted, size_t size) NEVER_NULL;

/* A zeroed one is empty. Release it with free(array.items). */
#define ARRAY_OF(type)                                                                             \
    struct {                                                                                       \
        __typeof__(type) *items;                                                                   \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

/* ARRAY_PUSH(&array, item) appends. It evaluates its first argument more than once. */
#define ARRAY_PUSH(array, ...)                                                                     \
    ((array)->items = array_reserve((array)->items, &(array)->capacity, (array)->count + 1,        \
                                    sizeof(__typeof__(*(array)->items))),                          \
     (array)->items[(array)->count] = (__VA_ARGS__), (void)(array)->count++)

#endif
