/* The tree's keys are the names inside the owners. */
#include "sim/owners.h"

#include "support/allocate.h"
#include "support/message.h"

#include <search.h>
#include <string.h>

static int compare_loosely(const void *left, const void *right)
{
    return strcasecmp(left, right);
}

/* It refines the loose order, so that one tree can be searched by both. */
static int compare_exactly(const void *left, const void *right)
{
    const int order = compare_loosely(left, right);
    return order != 0 ? order : strcmp(left, right);
}

static struct owner *owner_of(void *name)
{
    return (struct owner *)(void *)((char *)name - offsetof(struct owner, name));
}

static struct owner *owner_in(void *const *node)
{
    return node != NULL ? owner_of(*node) : NULL;
}

struct owner *owners_find(const struct owners *owners, const char *name)
{
    return owner_in(tfind(name, &owners->tree, compare_exactly));
}

struct owner *owners_find_similar(const struct owners *owners, const char *name)
{
    return owner_in(tfind(name, &owners->tree, compare_loosely));
}

struct owner *owners_get(struct owners *owners, const char *name)
{
    const size_t bytes = strlen(name) + 1;
    struct owner *const fresh = must_allocate(1, sizeof *fresh + bytes);
    memcpy(fresh->name, name, bytes);
    struct owner *const owner = owner_in(tsearch(fresh->name, &owners->tree, compare_exactly));
    if (owner == NULL)
        die("out of memory");
    if (owner != fresh)
        free(fresh);
    return owner;
}

void owners_remove(struct owners *owners, struct owner *owner)
{
    tdelete(owner->name, &owners->tree, compare_exactly);
    free(owner);
}

static void free_owner(void *name)
{
    free(owner_of(name));
}

void owners_clear(struct owners *owners)
{
    tdestroy(owners->tree, free_owner);
    owners->tree = NULL;
}
