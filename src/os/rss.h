/* A process's RSS, and which kinds of mapping hold it. No malloc; one thread at a time. */
#ifndef FITALLOC_OS_RSS_H
#define FITALLOC_OS_RSS_H

#include "format/dump.h"

struct rss_subject {
    /* These files of a living thread: the first thread's are empty once it has ended. */
    const char *status;
    const char *smaps;
    uintptr_t arena_base;
    size_t arena_bytes;
    /* About the mappings that the library has made for itself. */
    bool (*is_table)(const void *start);
    size_t (*resident_table_bytes)(void);
};

/* Adds as much as /proc will say. */
void rss_survey(const struct rss_subject *subject, struct dump_facts *facts);

#endif
