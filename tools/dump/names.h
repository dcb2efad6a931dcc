/* A frame's module, and the names that a dump stores for it. */
#ifndef FITALLOC_TOOLS_DUMP_NAMES_H
#define FITALLOC_TOOLS_DUMP_NAMES_H

#include "dump/model.h"

/* NULL for code outside any. */
const struct dump_module *dump_module_of(const struct dump *dump, uint64_t frame);

/* The innermost place, or NULL if none is stored. */
const struct place *dump_stored_place(const struct dump *dump, uint64_t frame);

/* A step of dump_load(), after the modules. False after setting dump->problem. */
bool dump_read_names(struct dump *dump);
void dump_free_names(struct dump *dump);

#endif
