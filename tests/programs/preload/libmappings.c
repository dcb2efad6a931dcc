/* Watches mappings and allocates meanwhile, as the registration caches of MPI libraries do, and
 * likewise the clock, as libfaketime does. */
#include "check.h"

#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>

static void take_note(void)
{
    free(filled(100 * KIB, 'n'));
}

void *mmap(void *address, size_t size, int protection, int flags, int descriptor, off_t offset)
{
    take_note();
    return (void *)syscall(SYS_mmap, address, size, protection, flags, descriptor, offset);
}

int munmap(void *address, size_t size)
{
    take_note();
    return (int)syscall(SYS_munmap, address, size);
}

int clock_gettime(clockid_t clock, struct timespec *now)
{
    take_note();
    return (int)syscall(SYS_clock_gettime, clock, now);
}

int madvise(void *address, size_t size, int advice)
{
    take_note();
    return (int)syscall(SYS_madvise, address, size, advice);
}
