/* Correcting the files that binutils gives for DWARF 5.
 *
 * Each sequence of a line table starts in file 1. The addr2line of binutils 2.40 starts it in file
 * 0, which is the compiled file, or "<artificial>" after link-time optimisation. */
#ifndef FITALLOC_SYMBOLS_LINE_TABLE_H
#define FITALLOC_SYMBOLS_LINE_TABLE_H

#include "os/scratch.h"
#include "symbols/dwarf.h"
#include "symbols/place.h"

/* They may be damaged. */
struct line_sections {
    struct dwarf lines;        /* .debug_line */
    struct dwarf line_strings; /* .debug_line_str */
};

/* Gives the right file, in `scratch`, to each of `places` that shows that mistake, and leaves the
 * others alone. They must be in the order of their offsets. */
void line_table_correct(struct scratch *scratch, const struct line_sections *sections,
                        struct place *const *places, size_t count);

#endif
