/* Runs a trace through the engine, with the calls that a process without caches makes of it. */
#ifndef FITALLOC_TOOLS_REPLAY_REPLAYER_H
#define FITALLOC_TOOLS_REPLAY_REPLAYER_H

#include "replay/model.h"

/* Replays until the plan or the input ends. False, with input->problem set, if the trace is
 * damaged or this process lacks the memory. The heap stays until replayer_finish(), which is due
 * either way. */
bool replayer_run(struct replayer *replayer, struct trace_input *input,
                  const struct replay_plan *plan);
void replayer_finish(struct replayer *replayer);

#endif
