/* Stops the clock by which the library does its upkeep, so that a slow machine changes no count.
 * The library is shown no vDSO, and then asks through syscall(). */
#ifndef FITALLOC_TESTS_CLOCK_H
#define FITALLOC_TESTS_CLOCK_H

#include <dlfcn.h>
#include <stdarg.h>
#include <stdint.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* A scenario may move it. */
static volatile time_t clock_tenths = 1000;
/* If set, it is shown each call of madvise(). */
static void (*volatile on_advice)(uintptr_t start, size_t size, long advice);

unsigned long getauxval(unsigned long type)
{
    unsigned long (*const next)(unsigned long) = dlsym(RTLD_NEXT, "getauxval");
    return type == AT_SYSINFO_EHDR ? 0 : next(type);
}

long syscall(long number, ...)
{
    static long (*next)(long, ...);
    long words[6];
    va_list arguments;
    va_start(arguments, number);
    for (size_t i = 0; i < 6; i++)
        words[i] = va_arg(arguments, long); /* NOLINT(clang-analyzer-valist.Uninitialized) */
    va_end(arguments);
    if (number == SYS_clock_gettime && (clockid_t)words[0] == CLOCK_MONOTONIC_COARSE) {
        *(struct timespec *)words[1] =
            (struct timespec){clock_tenths / 10, clock_tenths % 10 * 100000000};
        return 0;
    }
    if (number == SYS_madvise && on_advice != NULL)
        on_advice((uintptr_t)words[0], (size_t)words[1], (int)words[2]);
    if (next == NULL)
        next = dlsym(RTLD_NEXT, "syscall");
    return next(number, words[0], words[1], words[2], words[3], words[4], words[5]);
}

#endif
