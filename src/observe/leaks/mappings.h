/* The process's mappings, in address order, read from /proc without malloc. */
#ifndef FITALLOC_OBSERVE_LEAKS_MAPPINGS_H
#define FITALLOC_OBSERVE_LEAKS_MAPPINGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum mapping_kind {
    MAPPING_ANONYMOUS,
    MAPPING_FIRST_STACK,
    MAPPING_FILE,
    MAPPING_DEVICE, /* or the kernel's own pages: reading may fault or have effects */
};

struct mapping {
    uintptr_t start;
    uintptr_t end;
    enum mapping_kind kind;
    bool readable;
    bool writable;
    bool shared;
};

/* False, with errno set, if the list cannot be read to its end. */
bool mappings_visit(void (*visit)(const struct mapping *mapping, void *argument), void *argument);

/* One line of /proc/PID/maps, which may be cut short within its path. */
bool mapping_parse(const char *line, struct mapping *mapping);

#endif
