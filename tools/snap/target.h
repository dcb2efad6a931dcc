/* Another address space, living or in a core. Nothing that is read from it can be trusted. */
#ifndef FITALLOC_TOOLS_SNAP_TARGET_H
#define FITALLOC_TOOLS_SNAP_TARGET_H

#include "support/allocate.h"

#include <stdint.h>

/* Writable memory that may be a library's data. */
struct area {
    uint64_t start;
    size_t size;
    bool is_likely; /* it maps a file with the library's name */
};

struct target {
    const char *name; /* "process 4121", or the core's path */
    /* Returns how many bytes it has read, which may be fewer than it could; 0 if it cannot. */
    size_t (*read)(const struct target *target, uint64_t address, void *bytes, size_t count);
    ARRAY_OF(struct area) areas;
    bool names_library; /* a file with the library's name is mapped */
    char *problem;      /* a whole message, or NULL */
};

/* Sets `problem`, in place of any earlier one, and returns false. */
bool target_refuse(struct target *target, const char *format, ...) PRINTF_LIKE(2, 3);

void target_free(struct target *target);

/* All of the bytes, or false. */
bool target_read(const struct target *target, uint64_t address, void *bytes, size_t count);

/* TARGET_GET(target, descriptor->size, &size) */
#define TARGET_GET(target, pointer, value)                                                         \
    target_read(target, (uintptr_t)(pointer), value, sizeof(__typeof__(*(value))))

/* 0 if it cannot be read. */
uint64_t target_word(const struct target *target, uint64_t address);

/* Returns the length. The text is cut where `capacity` or the readable memory ends. */
size_t target_string(const struct target *target, uint64_t address, char *text, size_t capacity);

#endif
