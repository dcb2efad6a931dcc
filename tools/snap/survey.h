/* What the kernel says of a living process's memory. */
#ifndef FITALLOC_TOOLS_SNAP_SURVEY_H
#define FITALLOC_TOOLS_SNAP_SURVEY_H

#include "format/descriptor.h"
#include "format/dump_encode.h"
#include "snap/process.h"

/* Adds the RSS, its parts and the arena's residency, which stay valid while the process is open.
 * That is slow, and needs no stop. False with the target's problem set. */
bool survey_process(struct process *process, const struct descriptor *descriptor,
                    struct dump_metadata *metadata);

#endif
