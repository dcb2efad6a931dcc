/* Bytes put together in memory, for the binary formats that the command writes. */
#ifndef FITALLOC_TOOLS_SITES_BYTES_H
#define FITALLOC_TOOLS_SITES_BYTES_H

#include "format/varint.h"
#include "support/allocate.h"

#include <string.h>

typedef ARRAY_OF(uint8_t) byte_array;

static inline void bytes_add(byte_array *array, const void *bytes, size_t count)
{
    if (count == 0)
        return;
    array->items = array_reserve(array->items, &array->capacity, array->count + count, 1);
    memcpy(array->items + array->count, bytes, count);
    array->count += count;
}

/* As LEB128. */
static inline void bytes_add_number(byte_array *array, uint64_t number)
{
    uint8_t bytes[VARINT_MAX_BYTES];
    bytes_add(array, bytes, varint_put(bytes, number));
}

#endif
