#include "os/system.h"

#include "os/image.h"

#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Where the kernel put argc, with argv and envp after it. The dynamic linker defines it; a weak
 * reference adds no dependency. */
extern void *__libc_stack_end __attribute__((weak));

static char *const nothing[] = {NULL, NULL};

/* A program retitles itself by writing over its arguments, so the name is copied at its start. */
static struct {
    const char *place; /* of the original */
    char copy[NAME_MAX + 1];
} name;

char *const *system_stack_arguments(void)
{
    if (&__libc_stack_end == NULL || __libc_stack_end == NULL)
        return nothing;
    return (char *const *)__libc_stack_end + 1;
}

static const char *present_name(void)
{
    if (program_invocation_short_name != NULL && program_invocation_short_name[0] != '\0')
        return program_invocation_short_name;
    const char *const path = system_stack_arguments()[0];
    if (path == NULL)
        return "?";
    const char *const slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

static __attribute__((constructor)) void remember_name(void)
{
    const char *const place = present_name();
    for (size_t at = 0; at < NAME_MAX && place[at] != '\0'; at++)
        name.copy[at] = place[at];
    name.place = place;
}

const char *system_program_name(void)
{
    return name.place != NULL ? name.copy : present_name();
}

char *const *system_arguments(void)
{
    static char *const name_alone[] = {name.copy, NULL};
    const bool retitled = name.place != NULL && strncmp(name.place, name.copy, NAME_MAX) != 0;
    return retitled ? name_alone : system_stack_arguments();
}

char *const *system_environment(void)
{
    if (environ != NULL)
        return environ;
    char *const *at = system_stack_arguments();
    while (*at != NULL)
        at++;
    return at + 1;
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

uint64_t system_coarse_nanoseconds(void)
{
    const struct timespec now = read_clock(CLOCK_MONOTONIC_COARSE);
    return (uint64_t)now.tv_sec * SECOND_NANOSECONDS + (uint64_t)now.tv_nsec;
}

uint64_t system_date(void)
{
    return (uint64_t)read_clock(CLOCK_REALTIME).tv_sec;
}
