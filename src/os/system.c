#include "os/system.h"

#include "os/image.h"

#include <errno.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Where the kernel put argc, with argv and envp after it. The dynamic linker defines it; a weak
 * reference adds no dependency. */
extern void *__libc_stack_end __attribute__((weak));

static char *const nothing[] = {NULL, NULL};

char *const *system_arguments(void)
{
    if (&__libc_stack_end == NULL || __libc_stack_end == NULL)
        return nothing;
    return (char *const *)__libc_stack_end + 1;
}

char *const *system_environment(void)
{
    if (environ != NULL)
        return environ;
    char *const *at = system_arguments();
    while (*at != NULL)
        at++;
    return at + 1;
}

const char *system_program_name(void)
{
    if (program_invocation_short_name != NULL && program_invocation_short_name[0] != '\0')
        return program_invocation_short_name;
    const char *const path = system_arguments()[0];
    if (path == NULL)
        return "?";
    const char *const slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

static uint64_t mix(uint64_t value)
{
    for (int round = 0; round < 3; round++)
        value = (value ^ value >> 32) * UINT64_C(0xd6e8feb86659fd93);
    return value ^ value >> 32;
}

uint64_t system_random(uint64_t purpose)
{
    const int saved = errno;
    const void *const kernel_bytes = (const void *)getauxval(AT_RANDOM);
    errno = saved;
    /* These 16 bytes also make the stack canary; folding them into 8 keeps that unknown. */
    uint64_t halves[2] = {(uintptr_t)&saved, (uintptr_t)&nothing};
    if (kernel_bytes != NULL)
        memcpy(halves, kernel_bytes, sizeof halves);
    return mix(mix(halves[0] + purpose) ^ halves[1]);
}

typedef int clock_reader(clockid_t clock, struct timespec *now);

static int ask_kernel(clockid_t clock, struct timespec *now)
{
    return (int)syscall(SYS_clock_gettime, clock, now);
}

static clock_reader *find_reader(void)
{
    const int saved = errno;
    const void *const header = (const void *)getauxval(AT_SYSINFO_EHDR);
    errno = saved;
    if (header == NULL)
        return ask_kernel;
    const struct image vdso = image_at(header);
    const Elf64_Sym *symbol = image_find(&vdso, "__vdso_clock_gettime", NULL);
    if (symbol == NULL)
        symbol = image_find(&vdso, "__kernel_clock_gettime", NULL);
    return symbol != NULL ? (clock_reader *)(vdso.bias + symbol->st_value) : ask_kernel;
}

/* Not through libc: this runs under the arena lock, and libfaketime's wrapper allocates. */
static struct timespec read_clock(clockid_t clock)
{
    static clock_reader *found;
    clock_reader *reader = __atomic_load_n(&found, __ATOMIC_RELAXED);
    if (reader == NULL) {
        reader = find_reader();
        __atomic_store_n(&found, reader, __ATOMIC_RELAXED);
    }
    struct timespec now = {0};
    reader(clock, &now);
    return now;
}

uint64_t system_nanoseconds(void)
{
    const struct timespec now = read_clock(CLOCK_MONOTONIC);
    return (uint64_t)now.tv_sec * SECOND_NANOSECONDS + (uint64_t)now.tv_nsec;
}

uint64_t system_date(void)
{
    return (uint64_t)read_clock(CLOCK_REALTIME).tv_sec;
}
