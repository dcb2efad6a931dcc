/* The one screen that `explain` prints, and the page that it leaves. */
#ifndef FITALLOC_TOOLS_EXPLAIN_REPORT_H
#define FITALLOC_TOOLS_EXPLAIN_REPORT_H

#include "explain/family.h"

struct report {
    const char *path;      /* of the dump; the page goes beside it */
    const char *ending;    /* a sentence on how the program ended, or NULL */
    const family *members; /* the first is the dump's; or NULL */
    bool may_be_running;   /* whether the members' pids are still theirs */
};

/* False after a message. */
bool report_make(const struct report *report);

#endif
