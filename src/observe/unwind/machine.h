/* What unwinding needs to know of the processor. Elsewhere, libgcc unwinds every stack. */
#ifndef FITALLOC_OBSERVE_UNWIND_MACHINE_H
#define FITALLOC_OBSERVE_UNWIND_MACHINE_H

#include "core/tag.h"

struct registers {
    uintptr_t pc;
    uintptr_t sp;
    uintptr_t fp;
};

#if defined(__x86_64__)

#define MACHINE_IS_KNOWN true
#define DWARF_FP 6
#define DWARF_SP 7

ALWAYS_INLINE struct registers registers_here(void)
{
    struct registers here;
    __asm__ volatile("mov %%rbp, %0\n\tmov %%rsp, %1\n\tlea 0(%%rip), %2"
                     : "=a"(here.fp), "=c"(here.sp), "=d"(here.pc));
    return here;
}

#elif defined(__aarch64__)

#define MACHINE_IS_KNOWN true
#define DWARF_FP 29
#define DWARF_SP 31

/* Naming x30 makes the function save its return address before this point. */
ALWAYS_INLINE struct registers registers_here(void)
{
    struct registers here;
    __asm__ volatile("mov %0, x29\n\tmov %1, sp\n\tadr %2, ."
                     : "=r"(here.fp), "=r"(here.sp), "=r"(here.pc)
                     :
                     : "x30");
    return here;
}

#else

#define MACHINE_IS_KNOWN false
#define DWARF_FP 0
#define DWARF_SP 1

ALWAYS_INLINE struct registers registers_here(void)
{
    return (struct registers){0};
}

#endif

#endif
