/* A target's command line and options, from its own memory. What cannot be read is left out. */
#ifndef FITALLOC_TOOLS_SNAP_IDENTITY_H
#define FITALLOC_TOOLS_SNAP_IDENTITY_H

#include "format/descriptor.h"
#include "format/dump_encode.h"
#include "snap/target.h"

/* Sets the command, the options and FACT_CACHE. */
void identity_read(const struct target *target, const struct descriptor *descriptor,
                   struct dump_metadata *metadata);
void identity_free(struct dump_metadata *metadata);

#endif
