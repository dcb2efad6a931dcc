/* The processes of one run, by their dumps. */
#ifndef FITALLOC_TOOLS_EXPLAIN_FAMILY_H
#define FITALLOC_TOOLS_EXPLAIN_FAMILY_H

#include "support/allocate.h"

#include <sys/types.h>

struct member {
    pid_t pid;
    char *path;     /* of its dump that says the most */
    char *end_path; /* of the one at its end; NULL after SIGKILL, or while it runs */
    char *command;
    size_t peak_rss;
    size_t live_bytes; /* in that dump */
    size_t own_bytes;  /* its peak RSS, less code and files */
    bool has_peak;     /* a forked child has none until it grows */
};

typedef ARRAY_OF(struct member) family;

/* The largest first. A bad dump gets a message, and is left out. */
family family_read(const char *folder);
void family_free(family *members);

#endif
