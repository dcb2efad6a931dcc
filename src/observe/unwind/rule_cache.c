#include "observe/unwind/rule_cache.h"

#include "os/memory.h"

#define FIRST_SLOTS ((size_t)4096)
#define GROWTH 4

static struct rule_slot no_slots[1];
static struct rule_table empty_table = {.slots = no_slots};
struct rule_table *rule_table_ = &empty_table;

/* The new table starts empty, and the old one stays mapped for threads that are reading it. */
static void replace(struct rule_table *full)
{
    const size_t slots = full == &empty_table ? FIRST_SLOTS : (full->mask + 1) * GROWTH;
    const size_t bytes = slots * sizeof(struct rule_slot) + sizeof *full;
    struct rule_slot *const memory = memory_map(bytes);
    if (memory == NULL)
        return;
    struct rule_table *const table = (struct rule_table *)(memory + slots);
    *table = (struct rule_table){.mask = slots - 1, .slots = memory};
    if (!__atomic_compare_exchange_n(&rule_table_, &full, table, false, __ATOMIC_RELEASE,
                                     __ATOMIC_RELAXED))
        memory_unmap(memory, bytes);
}

/* The slot of `address`, or NULL if it has none and the table is as full as it may be. */
static struct rule_slot *claim(struct rule_table *table, uintptr_t address)
{
    for (size_t at = rule_cache_hash(address);; at++) {
        struct rule_slot *const slot = &table->slots[at & table->mask];
        uintptr_t held = __atomic_load_n(&slot->address, __ATOMIC_RELAXED);
        if (held == 0) {
            if (__atomic_fetch_add(&table->claimed, 1, __ATOMIC_RELAXED) >= table->mask / 2)
                return NULL;
            if (__atomic_compare_exchange_n(&slot->address, &held, address, false, __ATOMIC_RELAXED,
                                            __ATOMIC_RELAXED))
                return slot;
        }
        if (held == address)
            return slot;
    }
}

void rule_cache_add(uintptr_t address, union rule rule)
{
    struct rule_table *const table = __atomic_load_n(&rule_table_, __ATOMIC_ACQUIRE);
    struct rule_slot *const slot = claim(table, address);
    if (slot != NULL)
        __atomic_store_n(&slot->rule, rule.word, __ATOMIC_RELEASE);
    else
        replace(table);
}

void rule_cache_forget(uintptr_t start, uintptr_t end)
{
    const struct rule_table *const table = rule_cache_table();
    for (struct rule_slot *slot = table->slots; slot <= table->slots + table->mask; slot++)
        if (__atomic_load_n(&slot->address, __ATOMIC_RELAXED) - start <= end - start)
            __atomic_store_n(&slot->rule, 0, __ATOMIC_RELAXED);
}
