/* An ELF core, as the kernel or gdb writes it, of any 64-bit little-endian processor. */
#ifndef FITALLOC_TOOLS_SNAP_CORE_FILE_H
#define FITALLOC_TOOLS_SNAP_CORE_FILE_H

#include "format/dump.h"
#include "snap/target.h"

/* Memory that the file holds. */
struct segment {
    uint64_t address;
    uint64_t size;
    uint64_t offset;
};

struct core_file {
    struct target target; /* first */
    int descriptor;
    uint64_t bytes;
    uint64_t whole_bytes;              /* by its headers; more than `bytes` if it is cut short */
    ARRAY_OF(struct segment) segments; /* by address */
    struct dump_facts facts;           /* the pid, the time, and the signal that ended it */
};

/* From a regular file, which it takes over. False with the target's problem set. Close it in either
 * case. */
bool core_file_open(struct core_file *core, int descriptor, const char *name);
void core_file_close(struct core_file *core);

/* Says that it is cut short, and what to do. Returns false. */
bool core_file_refuse_cut(struct core_file *core);

#endif
