/* How a first process tells its descendants about itself, in FITALLOC_FIRST_PROCESS.
 *
 * The value is a run of records, newest first, each "KEY:PID:LENGTH:DIRECTORY". The key is a hash
 * of an output's variable and value, so a process that is given another path finds no record, and
 * is the first for that path. */
#ifndef FITALLOC_FORMAT_LINEAGE_H
#define FITALLOC_FORMAT_LINEAGE_H

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>

#define LINEAGE_VARIABLE "FITALLOC_FIRST_PROCESS"

/* For printf: the key, the pid, the directory's length and the directory. */
#define LINEAGE_RECORD "%u:%d:%zu:%s"

struct lineage {
    int pid;
    const char *directory; /* not terminated */
    size_t directory_length;
};

uint32_t lineage_key(const char *variable, const char *value);

/* `records` may be NULL, or malformed from any point on. */
bool lineage_find(const char *records, uint32_t key, struct lineage *found);

#endif
