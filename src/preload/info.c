/* glibc's calls for reporting and tuning, answered for our heap. They may use stdio, as they hold
 * no lock by then. */
#include "cache/usage.h"
#include "core/policy.h"
#include "observe/chain.h"
#include "options/options.h"
#include "preload/export.h"

#include <errno.h>
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>

/* The largest M_MXFAST that glibc accepts. */
#define MXFAST_MOST (20 * sizeof(size_t))

static struct mallinfo2 information(void)
{
    const struct usage usage = usage_read();
    return (struct mallinfo2){
        .arena = usage.arena_bytes,
        .ordblks = usage.holes,
        .fsmblks = usage.cached_bytes,
        .uordblks = usage.used_bytes,
        .fordblks = usage.hole_bytes + usage.cached_bytes,
        .keepcost = usage.tail_bytes,
    };
}

static int clamped(size_t value)
{
    return value < INT_MAX ? (int)value : INT_MAX;
}

EXPORTED(struct mallinfo2, mallinfo2, void)
{
    return information();
}

EXPORTED(struct mallinfo, mallinfo, void)
{
    const struct mallinfo2 wide = information();
    return (struct mallinfo){
        .arena = clamped(wide.arena),
        .ordblks = clamped(wide.ordblks),
        .fsmblks = clamped(wide.fsmblks),
        .uordblks = clamped(wide.uordblks),
        .fordblks = clamped(wide.fordblks),
        .keepcost = clamped(wide.keepcost),
    };
}

EXPORTED(int, malloc_trim, size_t pad)
{
    (void)pad;
    observers_start();
    return usage_trim();
}

EXPORTED(void, malloc_stats, void)
{
    observers_start();
    const struct usage usage = usage_read();
    /* As in glibc, this is no cancellation point. */
    int cancel_state = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    fprintf(stderr,
            "Arena 0:\n"
            "system bytes     = %1$10zu\n"
            "in use bytes     = %2$10zu\n"
            "Total (incl. mmap):\n"
            "system bytes     = %1$10zu\n"
            "in use bytes     = %2$10zu\n"
            "max mmap regions = %3$10d\n"
            "max mmap bytes   = %3$10d\n",
            usage.arena_bytes, usage.used_bytes, 0);
    fprintf(stderr,
            "fitalloc, %s fit:\n"
            "cached bytes     = %10zu\n"
            "hole bytes       = %10zu\n"
            "holes            = %10zu\n"
            "max system bytes = %10zu\n",
            policy_name(options.policy), usage.cached_bytes, usage.hole_bytes, usage.holes,
            usage.peak_arena_bytes);
    pthread_setcancelstate(cancel_state, NULL);
}

static void print_totals(FILE *stream, const struct usage *usage)
{
    fprintf(stream,
            "<total type=\"fast\" count=\"0\" size=\"%zu\"/>\n"
            "<total type=\"rest\" count=\"%zu\" size=\"%zu\"/>\n"
            "<total type=\"mmap\" count=\"0\" size=\"0\"/>\n"
            "<system type=\"current\" size=\"%zu\"/>\n"
            "<system type=\"max\" size=\"%zu\"/>\n"
            "<aspace type=\"total\" size=\"%zu\"/>\n"
            "<aspace type=\"mprotect\" size=\"%zu\"/>\n",
            usage->cached_bytes, usage->holes, usage->hole_bytes, usage->arena_bytes,
            usage->peak_arena_bytes, usage->arena_bytes, usage->arena_bytes);
}

/* The elements are glibc's, so that what reads its output reads this. */
EXPORTED(int, malloc_info, int flags, FILE *stream)
{
    if (flags != 0)
        return errno = EINVAL;
    observers_start();
    const struct usage usage = usage_read();
    fprintf(stream,
            "<malloc version=\"1\">\n<heap nr=\"0\" allocator=\"fitalloc\" policy=\"%s\">\n",
            policy_name(options.policy));
    fputs("<sizes>\n</sizes>\n", stream);
    print_totals(stream, &usage);
    fputs("</heap>\n", stream);
    print_totals(stream, &usage);
    fputs("</malloc>\n", stream);
    return 0;
}

/* Only M_TRIM_THRESHOLD has a meaning here. The others are accepted, as glibc accepts them. */
EXPORTED(int, mallopt, int parameter, int value)
{
    observers_start();
    if (parameter == M_TRIM_THRESHOLD)
        usage_keep(value < 0 ? SIZE_MAX : (size_t)value);
    return parameter != M_MXFAST || (value >= 0 && (size_t)value <= MXFAST_MOST);
}
