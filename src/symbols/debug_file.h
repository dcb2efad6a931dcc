/* Finding a binary's debug information, which may lie in another file and may be compressed. */
#ifndef FITALLOC_SYMBOLS_DEBUG_FILE_H
#define FITALLOC_SYMBOLS_DEBUG_FILE_H

#include "os/scratch.h"
#include "symbols/dwarf.h"
#include "symbols/elf_file.h"

/* Opens the file that has the line table of the binary at `path`: itself, or the one that its
 * build id or its .gnu_debuglink leads to. */
bool debug_file_open(struct elf_file *debug, struct scratch *scratch, const char *path);

/* A section's contents, in the file or unpacked into `scratch`. Empty if they cannot be had. */
struct dwarf debug_file_section(const struct elf_file *debug, struct scratch *scratch,
                                const char *name);

#endif
