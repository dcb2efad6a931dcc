/* What a dump says about the process, besides its blocks. */
#ifndef FITALLOC_OBSERVE_DUMP_METADATA_H
#define FITALLOC_OBSERVE_DUMP_METADATA_H

#include "format/dump_encode.h"

/* Copies the command line and the options, before the program can overwrite them. Only the first
 * call does anything. */
void dump_metadata_remember(void);

/* `occasion` and all else that is known now. The caller holds the arena lock. */
struct dump_metadata dump_metadata_now(const struct dump_facts *occasion);

#endif
