/* Stopping a program that misuses its heap. */
#ifndef FITALLOC_ARENA_MISUSE_H
#define FITALLOC_ARENA_MISUSE_H

#include "arena/arena.h"

/* If set, it is called first when the heap is damaged, and may stop the program with a better
 * explanation. */
extern void (*misuse_explainer)(const char *call);

/* If set, it is called between the message and the abort, to say more. */
extern void (*misuse_postscript)(struct fault fault);

/* Says what is wrong in one line, then aborts. `pointer` is the call's argument, or NULL. */
_Noreturn void misuse_stop(const char *call, const void *pointer, struct fault fault);

/* As misuse_stop(), for a pointer that is not a used block's. */
_Noreturn void misuse_bad_pointer(const char *call, const void *pointer);

/* As misuse_stop(), for the fault that the engine has recorded. It lets go of the arena lock, as
 * the program's handler for SIGABRT may allocate. */
_Noreturn void misuse_damage(const char *call, const void *pointer);

/* Every entry point checks the program's pointers with this. */
static inline struct block *checked_block(const void *pointer, const char *call)
{
    struct block *const block = heap_used_block(&arena, pointer);
    if (UNLIKELY(block == NULL))
        misuse_bad_pointer(call, pointer);
    return block;
}

#endif
