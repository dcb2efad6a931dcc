#include "os/system.h"

#include <errno.h>
#include <string.h>
#include <sys/auxv.h>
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

uint64_t system_nanoseconds(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}
