/* Every module in which a frame has been seen, those since unloaded included. It takes no lock. */
#ifndef FITALLOC_OBSERVE_UNWIND_MODULES_H
#define FITALLOC_OBSERVE_UNWIND_MODULES_H

#include "format/descriptor.h"
#include "format/frame.h"
#include "observe/unwind/loader.h"

extern const struct described_modules modules_described;

/* Lists the module if it is new. Returns its layer, or LAYER_OF_NO_MODULE without room for it. */
uint16_t modules_enter(const struct loaded *loaded);

/* The loaded module whose loader's string is `name` is unloaded. Returns it, or NULL. */
const struct dump_module *modules_leave(const void *name);

/* NULL for code outside any. */
const struct dump_module *modules_find(uint64_t frame);

void modules_each(void (*visit)(const struct dump_module *module, void *context), void *context);

#endif
