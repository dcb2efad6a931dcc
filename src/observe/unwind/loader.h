/* Asking the dynamic linker which module holds an address. */
#ifndef FITALLOC_OBSERVE_UNWIND_LOADER_H
#define FITALLOC_OBSERVE_UNWIND_LOADER_H

#include <elf.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Valid while the module stays loaded. */
struct loaded {
    const char *name; /* the linker's own string; empty for the program */
    uintptr_t bias;   /* where it lies, less where it was linked */
    const Elf64_Phdr *segments;
    size_t segment_count;
};

/* From glibc 2.35 it takes no lock. */
bool loader_find(uintptr_t address, struct loaded *loaded);

/* The same answer by dl_iterate_phdr(), which every glibc has. */
bool loader_search(uintptr_t address, struct loaded *loaded);

/* Its .eh_frame_hdr, or NULL. */
const void *loaded_unwind_header(const struct loaded *loaded);

#endif
