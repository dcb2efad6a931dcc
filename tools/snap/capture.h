/* One pass over a target's heap, by the walker and the writer that the library itself uses. The
 * dump goes to a nameless file, so that memory stays bounded and no slow reader holds it up. */
#ifndef FITALLOC_TOOLS_SNAP_CAPTURE_H
#define FITALLOC_TOOLS_SNAP_CAPTURE_H

#include "dump/dump.h"
#include "format/descriptor.h"
#include "format/dump_encode.h"
#include "snap/target.h"

struct capture {
    struct target *target;
    const struct descriptor *descriptor;
    const struct dump_metadata *metadata;
    /* For a living process; else NULL. It is called often, and with `is_last` once nothing more is
     * needed of the arena. False gives up the pass. */
    bool (*holds_still)(void *context, bool is_last);
    void *context;
    /* Afterwards: */
    uint64_t missing; /* the address of a tag that could not be read, or 0 */
    bool lacks_stacks;
};

/* On success `dump` is open. On failure the target has a problem, unless the pass was given up. */
bool capture_dump(struct capture *capture, struct dump *dump);

#endif
