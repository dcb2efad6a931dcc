/* Measures what happens under the arena lock once a process has threads, and says so at exit.
 * Counting page faults takes system calls, so it is done only with LOCK_WATCH_FAULTS set. */
#include "lock_watch.h"

#include "os/system.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/single_threaded.h>
#include <sys/syscall.h>

#define CALIBRATIONS 1000

long __real_syscall(long number, ...);
long __wrap_syscall(long number, ...);

static bool counts_faults;
static uint64_t clock_cost;
static __thread uint64_t since;
static struct {
    uint64_t holds;
    uint64_t nanoseconds;
    uint64_t faults;
    uint64_t advices;
} total __attribute__((aligned(64)));

static uint64_t reading(void)
{
    struct rusage usage;
    if (!counts_faults)
        return system_nanoseconds();
    getrusage(RUSAGE_THREAD, &usage);
    return 1 + (uint64_t)usage.ru_minflt;
}

void lock_watch(bool held)
{
    if (held) {
        since = __libc_single_threaded ? 0 : reading();
    } else if (since != 0) {
        const uint64_t change = reading() - since;
        *(counts_faults ? &total.faults : &total.nanoseconds) += change;
        total.holds++;
        since = 0;
    }
}

long __wrap_syscall(long number, ...)
{
    long words[6];
    va_list arguments;
    va_start(arguments, number);
    for (size_t i = 0; i < 6; i++)
        words[i] = va_arg(arguments, long); /* NOLINT(clang-analyzer-valist.Uninitialized) */
    va_end(arguments);
    if (since != 0 && number == SYS_madvise)
        total.advices++;
    return __real_syscall(number, words[0], words[1], words[2], words[3], words[4], words[5]);
}

static __attribute__((constructor)) void start_watching(void)
{
    counts_faults = getenv("LOCK_WATCH_FAULTS") != NULL;
    const uint64_t began = system_nanoseconds();
    for (size_t i = 1; i < CALIBRATIONS; i++)
        system_nanoseconds();
    clock_cost = (system_nanoseconds() - began) / CALIBRATIONS;
}

static __attribute__((destructor)) void report_watch(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    const double busy = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * 1e9 +
                        (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e3;
    const double held = (double)total.nanoseconds - (double)(total.holds * clock_cost);
    if (total.holds > 0)
        fprintf(stderr, "lock: share %f holds %lu faults %lu advices %lu all %ld\n",
                held > 0 ? held / busy : 0, total.holds, total.faults, total.advices,
                usage.ru_minflt);
}
