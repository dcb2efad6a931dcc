/* What unwinding needs to know of the processor. */
#ifndef FITALLOC_OBSERVE_UNWIND_MACHINE_H
#define FITALLOC_OBSERVE_UNWIND_MACHINE_H

#include "core/tag.h"

struct registers {
    uintptr_t pc;
    uintptr_t sp;
    uintptr_t fp;
};

#if defined(__x86_64__)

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

#elif defined(__riscv)

#define DWARF_FP 8
#define DWARF_SP 2

/* Naming ra makes the function save its return address before this point. */
ALWAYS_INLINE struct registers registers_here(void)
{
    struct registers here;
    __asm__ volatile("mv %0, s0\n\tmv %1, sp\n\tauipc %2, 0"
                     : "=r"(here.fp), "=r"(here.sp), "=r"(here.pc)
                     :
                     : "ra");
    return here;
}

#elif defined(__powerpc64__)

#define DWARF_FP 31
#define DWARF_SP 1
/* The return address is saved in the third word of the caller's frame. */
#define CALLER_SLOTS 3

/* Naming lr makes the function save its return address before this point. */
ALWAYS_INLINE struct registers registers_here(void)
{
    struct registers here;
    __asm__ volatile("mr %0, 31\n\tmr %1, 1\n\tbcl 20, 31, .+4\n\tmflr %2"
                     : "=r"(here.fp), "=r"(here.sp), "=r"(here.pc)
                     :
                     : "lr");
    return here;
}

#else
#error "fitalloc supports x86-64, aarch64, riscv64 and ppc64le"
#endif

/* The words of its caller's frame in which a function may save registers. */
#ifndef CALLER_SLOTS
#define CALLER_SLOTS 0
#endif

/* A saved return address, less any signature. Only the processor knows which bits that takes: the
 * kernel may use 39, 42, 48 or 52 for addresses. */
ALWAYS_INLINE uintptr_t without_signature(uintptr_t return_address)
{
#if defined(__aarch64__)
    register uintptr_t link __asm__("x30") = return_address;
    __asm__("hint #7" : "+r"(link)); /* xpaclri; a processor without signatures passes over it */
    return link;
#else
    return return_address;
#endif
}

#endif
