/* The dumps that FITALLOC_DUMP asks for: one file for each kind of moment. */
#ifndef FITALLOC_OBSERVE_DUMP_MOMENTS_H
#define FITALLOC_OBSERVE_DUMP_MOMENTS_H

#include "format/dump.h"
#include "observe/dump/peak.h"

#define NO_DETAIL UINT64_MAX

void dump_moments_start(void);
void dump_moments_publish(void);
void dump_moments_forked(void);

/* Writes the moment's file, or one line on why it cannot. This thread holds the arena lock: through
 * arena_enter(), or else because it was `interrupted` inside the engine. */
void dump_moment(enum dump_moment moment, uint64_t detail, bool interrupted);

/* Likewise renews PATH.peak, if that is due. */
void dump_moment_of_peak(enum peak_check check);

#endif
