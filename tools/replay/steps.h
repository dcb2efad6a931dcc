/* What each kind of record does to a replay. False if the record shows the trace to be damaged. */
#ifndef FITALLOC_TOOLS_REPLAY_STEPS_H
#define FITALLOC_TOOLS_REPLAY_STEPS_H

#include "replay/model.h"

bool step_allocate(struct replayer *replayer, const struct trace_record *record);
bool step_resize(struct replayer *replayer, const struct trace_record *record);
bool step_free(struct replayer *replayer, const struct trace_record *record);

/* Counts a block that has just been placed as live, and gives it to `entry`. */
void step_adopt(struct replayer *replayer, struct named *entry, struct block *block,
                size_t request);

bool step_arena(struct replayer *replayer, const struct trace_record *record);
bool step_tile(struct replayer *replayer, const struct trace_record *record);

/* Makes a hole of what is left of an inherited arena, for a trace that is cut off inside it. */
void step_abandon_tiles(struct replayer *replayer);

#endif
