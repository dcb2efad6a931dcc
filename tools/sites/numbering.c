#include "sites/numbering.h"

#include "support/allocate.h"
#include "support/message.h"

#include <search.h>
#include <string.h>

/* The key's bytes follow it. */
struct numbered {
    const void *key;
    size_t bytes;
    size_t number;
};

static int by_key(const void *left, const void *right)
{
    const struct numbered *const one = left;
    const struct numbered *const other = right;
    if (one->bytes != other->bytes)
        return one->bytes < other->bytes ? -1 : 1;
    return memcmp(one->key, other->key, one->bytes);
}

bool numbering_add(struct numbering *numbering, const void *key, size_t bytes, size_t *number)
{
    struct numbered *const *const found =
        tfind(&(struct numbered){key, bytes, 0}, &numbering->tree, by_key);
    if (found != NULL) {
        *number = (*found)->number;
        return false;
    }
    *number = ++numbering->count;
    struct numbered *const fresh = must_allocate(1, sizeof *fresh + bytes);
    *fresh = (struct numbered){memcpy(fresh + 1, key, bytes), bytes, *number};
    if (tsearch(fresh, &numbering->tree, by_key) == NULL)
        die("out of memory");
    return true;
}

void numbering_free(struct numbering *numbering)
{
    tdestroy(numbering->tree, free);
    *numbering = (struct numbering){0};
}
