/* Whose heap a dump holds, and when it was taken, in words. The texts are not escaped, and those
 * returned by pointer are to be freed. */
#ifndef FITALLOC_TOOLS_DUMP_TITLE_H
#define FITALLOC_TOOLS_DUMP_TITLE_H

#include "dump/dump.h"

/* The command line, quoted as for a shell. Empty if the dump has none. */
char *dump_command_text(const struct dump *dump);

/* "process 4121 at exit (status 0), next fit" */
char *dump_occasion_text(const struct dump *dump);

/* "estimated from one sample for each 512.0 KiB allocated", for a sampled dump. */
struct sampling_text {
    char text[96];
};
struct sampling_text sampling_text(const struct dump *dump);

/* What goes before a site's figure: "~" if it is an estimate. */
static inline const char *estimate_mark(const struct dump *dump)
{
    return dump->sample_bytes != 0 ? "~" : "";
}

#endif
