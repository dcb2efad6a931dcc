/* The process's RSS, and which kinds of mapping hold it. */
#ifndef FITALLOC_OBSERVE_DUMP_RSS_H
#define FITALLOC_OBSERVE_DUMP_RSS_H

#include "format/dump.h"

/* Adds as much as /proc will say. The caller holds the arena lock. */
void rss_add_facts(struct dump_facts *facts);

#endif
