/* Finding the unwinding instructions of a function in a loaded module. */
#ifndef FITALLOC_OBSERVE_UNWIND_EH_FRAME_H
#define FITALLOC_OBSERVE_UNWIND_EH_FRAME_H

#include "symbols/dwarf.h"

/* A frame description entry, with what it takes from its common entry. */
struct frame_entry {
    uintptr_t start; /* of the function */
    uint64_t code_factor;
    int64_t data_factor;
    uint64_t return_register;
    unsigned pointer_encoding;
    struct dwarf common_program;
    struct dwarf program;
};

enum entry_search {
    ENTRY_FOUND,
    ENTRY_MISSING,
    ENTRY_ODD, /* a signal frame, or a layout that today's linkers do not write */
};

/* `header` is the module's .eh_frame_hdr. */
enum entry_search eh_frame_find(const void *header, uintptr_t address, struct frame_entry *entry);

#endif
