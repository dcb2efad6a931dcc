#include "support/allocate.h"

#include "support/memory_limit.h"
#include "support/message.h"

#include <stdio.h>
#include <string.h>

#define FIRST_CAPACITY 16

static void *granted(void *memory)
{
    if (memory == NULL)
        die("out of memory: %s", memory_limit_text().text);
    return memory;
}

/* A request for nothing may get NULL, which would pass for a failure. */
static size_t at_least_one(size_t count)
{
    return count > 0 ? count : 1;
}

void *must_allocate(size_t count, size_t size)
{
    return granted(calloc(at_least_one(count), size));
}

void *must_resize(void *items, size_t count, size_t size)
{
    return granted(reallocarray(items, at_least_one(count), size));
}

char *must_copy(const char *text)
{
    return granted(strdup(text));
}

char *must_format(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return granted(length < 0 ? NULL : text);
}

void *array_reserve(void *items, size_t *capacity, size_t wanted, size_t size)
{
    if (items != NULL && wanted <= *capacity)
        return items;
    const size_t doubled = *capacity > 0 ? 2 * *capacity : FIRST_CAPACITY;
    *capacity = wanted > doubled ? wanted : doubled;
    return must_resize(items, *capacity, size);
}
