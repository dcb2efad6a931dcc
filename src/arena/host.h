/* Gives the engine the memory for the process's arena and its tables. Under the arena lock. */
#ifndef FITALLOC_ARENA_HOST_H
#define FITALLOC_ARENA_HOST_H

#include "core/index.h"
#include "os/range.h"
#include "pages/span.h"

/* Sets up `arena`, empty. False if the system has no memory for it. */
bool host_start(void);

/* Maps, without using it yet, what an arena of `size` bytes needs. */
bool host_provide(size_t size);

/* The system's answer to the last of this thread's since this was asked; RANGE_MAPPED if none
 * failed. */
enum range_result host_refusal(void);

/* Unmaps what lies past the arena's end. */
void host_settle(void);

/* Brings in the index's pages for the arena below `to`. */
void host_fill_index(const char *to);

/* While this is set, tables that the arena outgrows stay mapped, for a thread that has let go of
 * the lock to drop parts of them. */
extern bool host_tables_in_use INTERNAL;

/* The index's pages for a part of the arena. They may be dropped only if no hole starts there. */
struct index_pages {
    size_t count;
    struct index_part parts[INDEX_PARTS];
};
struct index_pages host_index_pages(struct span part);
void host_drop_index_pages(const struct index_pages *index);
void host_fill_index_pages(const struct index_pages *index);

#endif
