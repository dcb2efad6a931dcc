/* Whose heap a dump holds, and when it was taken, in words. The texts are not escaped, and are to
 * be freed. */
#ifndef FITALLOC_TOOLS_DUMP_TITLE_H
#define FITALLOC_TOOLS_DUMP_TITLE_H

#include "dump/dump.h"

/* The command line, quoted as for a shell. Empty if the dump has none. */
char *dump_command_text(const struct dump *dump);

/* "process 4121 at exit (status 0), next fit" */
char *dump_occasion_text(const struct dump *dump);

#endif
