/* The rules worked out so far, by return address. It takes no lock: a slot's address is set once,
 * and its rule is one word. */
#ifndef FITALLOC_OBSERVE_UNWIND_RULE_CACHE_H
#define FITALLOC_OBSERVE_UNWIND_RULE_CACHE_H

#include "observe/unwind/rule.h"

#include <stddef.h>

struct rule_slot {
    uintptr_t address; /* 0 while free */
    uint64_t rule;
};

/* Never more than half full, so a search ends. */
struct rule_table {
    size_t mask;
    size_t claimed;
    struct rule_slot *slots;
};

extern struct rule_table *rule_table_;

static inline const struct rule_table *rule_cache_table(void)
{
    return __atomic_load_n(&rule_table_, __ATOMIC_ACQUIRE);
}

static inline size_t rule_cache_hash(uintptr_t address)
{
    return address * UINT64_C(0x9e3779b97f4a7c15) >> 40;
}

/* Of kind RULE_UNKNOWN if it is not there. */
static inline union rule rule_cache_find(const struct rule_table *table, uintptr_t address)
{
    for (size_t at = rule_cache_hash(address);; at++) {
        const struct rule_slot *const slot = &table->slots[at & table->mask];
        const uintptr_t held = __atomic_load_n(&slot->address, __ATOMIC_RELAXED);
        if (__builtin_expect(held == address, 1))
            return (union rule){.word = __atomic_load_n(&slot->rule, __ATOMIC_ACQUIRE)};
        if (held == 0)
            return (union rule){.word = 0};
    }
}

void rule_cache_add(uintptr_t address, union rule rule);

/* For a module that is unloaded: other code may come to lie at its addresses. */
void rule_cache_forget(uintptr_t start, uintptr_t end);

#endif
