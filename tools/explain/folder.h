/* The folder in which `explain` leaves its dumps, named heap.PID and heap.PID.peak. */
#ifndef FITALLOC_TOOLS_EXPLAIN_FOLDER_H
#define FITALLOC_TOOLS_EXPLAIN_FOLDER_H

#include "support/allocate.h"

#include <sys/types.h>

/* Makes `wanted` if it is not there. If that is NULL, makes a new folder that is named after
 * `program`, here or else among the temporary files. Returns its path, to be freed, or exits. */
char *folder_make(const char *wanted, const char *program);

/* To be freed, as these are. */
char *folder_dump_path(const char *folder, pid_t pid, bool is_peak);
char *folder_dump_pattern(const char *folder); /* for FITALLOC_DUMP */

typedef ARRAY_OF(pid_t) pid_list;

/* The processes that have a dump there, in order. */
pid_list folder_processes(const char *folder);

/* Removes the dumps and pages of an earlier run, and no other file. */
void folder_clear(const char *folder);

#endif
