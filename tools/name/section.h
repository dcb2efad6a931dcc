/* The section of names, for every frame of a dump. docs/dump-format.md has its layout. */
#ifndef FITALLOC_TOOLS_NAME_SECTION_H
#define FITALLOC_TOOLS_NAME_SECTION_H

#include "sites/bytes.h"
#include "sites/namer.h"

struct name_section {
    byte_array body;
    size_t frames; /* distinct return addresses */
    size_t with_function;
};

/* Frames in a binary that is missing are left out, so that a later reader still looks for it. */
struct name_section name_section_of(const struct site_namer *namer);

#endif
