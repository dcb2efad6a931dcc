/* What the allocator's test programs share: checks, verified contents, and the process's size. */
#ifndef FITALLOC_TESTS_CHECK_H
#define FITALLOC_TESTS_CHECK_H

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Well past the 256 allocations after which a thread caches a size. */
#define WARM_CALLS 2000

#define CHECK(condition) ((condition) ? (void)0 : check_failed(__FILE__, __LINE__, #condition))
#define CHECK_AT_MOST(value, most) check_at_most(__FILE__, __LINE__, #value, (value), (most))

static inline _Noreturn void check_failed(const char *file, int line, const char *text)
{
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
    _exit(EXIT_FAILURE);
}

static inline void check_at_most(const char *file, int line, const char *text, size_t value,
                                 size_t most)
{
    if (value <= most)
        return;
    fprintf(stderr, "%zu is more than %zu\n", value, most);
    check_failed(file, line, text);
}

/* Keeps the compiler from warning of, or acting on, what it knows of a deliberate mistake. */
static inline size_t opaque_size(size_t size)
{
    __asm__ volatile("" : "+r"(size));
    return size;
}

static inline void *opaque(void *pointer)
{
    __asm__ volatile("" : "+r"(pointer));
    return pointer;
}

static inline uint64_t next_random(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return *state >> 32;
}

static inline bool is_aligned(const void *pointer, size_t alignment)
{
    return (uintptr_t)pointer % alignment == 0;
}

static inline bool holds(const void *start, size_t size, int byte)
{
    const unsigned char *const bytes = start;
    return size == 0 || (bytes[0] == (unsigned char)byte && !memcmp(bytes, bytes + 1, size - 1));
}

static inline void *filled(size_t size, int byte)
{
    void *const block = malloc(size);
    CHECK(block != NULL);
    return memset(block, byte, size);
}

/* Makes this thread cache blocks of `size` bytes. */
static inline void warm(size_t size)
{
    for (int call = 0; call < WARM_CALLS; call++)
        free(filled(size, 'w'));
}

static inline size_t page_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

/* Counted from the page tables, as the figures in statm and status may lag. Does not allocate. */
static inline size_t rollup_bytes(const char *label)
{
    char text[4096] = "";
    const int descriptor = open("/proc/self/smaps_rollup", O_RDONLY);
    CHECK(descriptor >= 0 && read(descriptor, text, sizeof text - 1) > 0);
    close(descriptor);
    const char *const line = strstr(text, label);
    CHECK(line != NULL);
    return strtoul(line + strlen(label), NULL, 10) * KIB;
}

static inline size_t resident_bytes(void)
{
    return rollup_bytes("\nRss:");
}

/* Without the code, which the kernel brings in by varying amounts. */
static inline size_t anonymous_bytes(void)
{
    return rollup_bytes("\nAnonymous:");
}

static inline pthread_t start_thread(void *(*run)(void *), void *argument)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, run, argument) == 0);
    return thread;
}

static inline void *join_thread(pthread_t thread)
{
    void *result = NULL;
    CHECK(pthread_join(thread, &result) == 0);
    return result;
}

/* Runs `work` in a forked child, which must succeed. */
static inline void in_child(void (*work)(void))
{
    const pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        work();
        _exit(EXIT_SUCCESS);
    }
    int status = 0;
    while (waitpid(child, &status, 0) < 0)
        CHECK(errno == EINTR);
    CHECK(WIFEXITED(status) && WEXITSTATUS(status) == EXIT_SUCCESS);
}

#endif
