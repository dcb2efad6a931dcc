/* The roots that a thread holds outside memory, and where the live part of its stack starts. */
#ifndef FITALLOC_OBSERVE_LEAKS_REGISTERS_H
#define FITALLOC_OBSERVE_LEAKS_REGISTERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <ucontext.h>

/* The general registers and the low 128 bits of the vector ones. */
#define REGISTER_WORDS 128

struct registers {
    uintptr_t stack; /* nothing below it is live */
    size_t count;
    uintptr_t words[REGISTER_WORDS];
};

/* Those of the thread that a signal interrupted. */
void registers_of_signal(const ucontext_t *context, struct registers *registers);

/* Whether returning from the handler makes a system call fail with EINTR. */
bool registers_show_interruption(const ucontext_t *context);

/* Those with which this thread called `function`, which has not returned. The frames since then
 * lie where the program's dead ones did, and have stale pointers in the slots that they leave
 * unwritten. If the call cannot be found, this gives the thread's roots as they are now. */
void registers_of_call(const void *function, struct registers *registers);

#endif
