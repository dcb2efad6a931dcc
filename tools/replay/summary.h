/* What a replay or a comparison has to say about its trace, apart from any one policy. */
#ifndef FITALLOC_TOOLS_REPLAY_SUMMARY_H
#define FITALLOC_TOOLS_REPLAY_SUMMARY_H

#include "replay/replayer.h"
#include "support/allocate.h"

#define REPLAY_MODEL "This models placement with caches off; it is not a measurement of RSS."

struct trace_summary {
    const char *name;
    enum trace_format format;
    struct trace_run run;
    bool partial;
    struct replay_figures counts; /* of one replay: read only those that no policy changes */
    ARRAY_OF(char *) notes;       /* sentences on what the reader should allow for */
};

/* Adds to the notes that are there already. */
void summary_take(struct trace_summary *summary, const struct replayer *replayer);

void summary_finish(struct trace_summary *summary);

#endif
