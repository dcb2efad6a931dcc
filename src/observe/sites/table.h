/* One number for each distinct call stack. It takes no lock, and nothing is ever removed, so it
 * needs no care around fork() or signals. */
#ifndef FITALLOC_OBSERVE_SITES_TABLE_H
#define FITALLOC_OBSERVE_SITES_TABLE_H

#include "format/dump.h"
#include "observe/origins.h"

extern const struct described_sites site_table_described;

/* False without memory. */
bool site_table_start(void);

/* `count` is from 1 to 255. NO_SITE if there is no room for another site. */
uint32_t site_table_number(const uint64_t *frames, size_t count);

/* 0 for a number that no stack has, which happens when two threads add the same one at once. */
size_t site_table_frames(uint32_t site, const uint64_t **frames);

/* Counts a request of a site that is not NO_SITE. `interval` is as in format/sample.h. */
void site_table_count(uint32_t site, size_t requested, size_t interval);
struct dump_tally site_table_tally(uint32_t site);

/* A byte for the leak check, which starts as 0. `site` is not NO_SITE. */
uint8_t *site_table_note(uint32_t site);

uint32_t site_table_end(void);

#endif
