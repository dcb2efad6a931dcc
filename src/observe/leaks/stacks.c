#include "observe/leaks/stacks.h"

#include "os/memory.h"

#define FIRST_KEYS_BYTES ((size_t)512)
#define WORDS_TO_BOUNDS 96
#define STATE_EXITING 0x10U
#define STATE_TERMINATED 0x20U

/* The middle of a descriptor. What gives it away is that `keys` points to `first_keys`. */
struct descriptor {
    uint32_t state;
    uint32_t flags;
    char first_keys[FIRST_KEYS_BYTES];
    uintptr_t keys;
    /* Somewhere in these: the stack's address, its size and the size of its guard. */
    uintptr_t rest[WORDS_TO_BOUNDS];
};

struct search {
    const struct peek *peek;
    uintptr_t from;
    uintptr_t end;
    struct thread_stack *stack;
    bool found;
};

static bool take_bounds(struct search *search, uintptr_t descriptor, const uintptr_t *words)
{
    const uintptr_t address = words[0], size = words[1], guard = words[2];
    if ((address | size | guard) % memory_page_size() != 0 || guard >= size ||
        address >= descriptor || size > search->end - address)
        return false;
    *search->stack = (struct thread_stack){address + guard, descriptor, address + size, 0};
    return search->stack->start >= search->from && search->stack->start < descriptor &&
           search->stack->end > descriptor;
}

static bool take_descriptor(struct search *search, uintptr_t address)
{
    struct descriptor descriptor = {0};
    peek_copy(search->peek, &descriptor, address,
              search->end - address < sizeof descriptor ? search->end - address
                                                        : sizeof descriptor);
    for (size_t i = 0; i + 2 < WORDS_TO_BOUNDS; i++) {
        if (!take_bounds(search, address, &descriptor.rest[i]))
            continue;
        search->stack->owner = (descriptor.state & STATE_EXITING) == 0      ? OWNER_RUNNING
                               : (descriptor.state & STATE_TERMINATED) == 0 ? OWNER_ENDED
                                                                            : OWNER_RELEASED;
        return true;
    }
    return false;
}

static void look(uintptr_t address, const uintptr_t *words, size_t count, void *argument)
{
    struct search *const search = argument;
    for (size_t i = 0; i < count && !search->found; i++, address += sizeof *words) {
        if (words[i] == address - FIRST_KEYS_BYTES)
            search->found = take_descriptor(search, address - offsetof(struct descriptor, keys));
    }
}

bool stacks_find(struct peek *peek, const struct mapping *mapping, uintptr_t from,
                 struct thread_stack *stack)
{
    /* In steps, so that a mapping of many stacks is read once and not once for each. */
    const size_t step = PEEK_PAGES * memory_page_size();
    struct search search = {peek, from, mapping->end, stack, false};
    for (uintptr_t at = from; at < mapping->end && !search.found; at += step)
        peek_visit(peek, at, mapping->end - at < step ? mapping->end : at + step, false, look,
                   &search);
    return search.found;
}
