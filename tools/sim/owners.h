/* The names that hold blocks. */
#ifndef FITALLOC_TOOLS_SIM_OWNERS_H
#define FITALLOC_TOOLS_SIM_OWNERS_H

#include <stdbool.h>
#include <stddef.h>

struct block;

struct owner {
    struct block *blocks; /* a chain through their payloads, in no order */
    char name[];
};

/* A zeroed one is empty. */
struct owners {
    void *tree;
};

/* NULL if there is none. */
struct owner *owners_find(const struct owners *owners, const char *name);

/* One whose name differs at most in the case of ASCII letters, or NULL. */
struct owner *owners_find_similar(const struct owners *owners, const char *name);

/* The name's owner, new and without blocks if there was none. */
struct owner *owners_get(struct owners *owners, const char *name);

void owners_remove(struct owners *owners, struct owner *owner);
void owners_clear(struct owners *owners);

#endif
