/* Writing the process heap to a file. */
#ifndef FITALLOC_OBSERVE_DUMP_FILE_H
#define FITALLOC_OBSERVE_DUMP_FILE_H

#include "format/dump.h"

/* The file appears under its name only when it is whole. `occasion` holds the facts that say why it
 * is written. Returns 0 or an errno value, and leaves errno alone.
 *
 * The caller holds the arena lock, which guards the writer's buffers too: they are static, because
 * a signal handler's stack may be small. */
int dump_file_write(const char *path, const struct dump_facts *occasion);

/* Whether some thread is in dump_file_write(). It needs no lock. */
bool dump_file_is_busy(void);

#endif
