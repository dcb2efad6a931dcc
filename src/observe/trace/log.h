/* This process's trace: beginning it, adding records, and ending it. The caller holds the
 * recorder's lock. Nothing here changes errno. */
#ifndef FITALLOC_OBSERVE_TRACE_LOG_H
#define FITALLOC_OBSERVE_TRACE_LOG_H

#include "observe/output_path.h"
#include "observe/trace/file.h"

enum trace_state {
    TRACE_NOT_BEGUN, /* in this process */
    TRACE_ON,
    TRACE_OFF,
};

struct trace_log {
    /* In a page that the kernel zeroes for a child, so that one which the fork handlers have not
     * seen does not write into its parent's trace. */
    enum trace_state *state;
    bool busy;        /* half-way through a change */
    bool arena_noted; /* the trace has its TRACE_ARENA record */
    uint64_t cursor;
    struct trace_file file;
    struct output_path path;
};

extern struct trace_log trace_log;

/* False, after a message, if there can be no trace. */
bool trace_log_start(const char *path);

/* Creates the file, and records the run and the blocks that are there already. */
void trace_log_begin(void);

/* Once the first block exists. */
void trace_log_note_arena(void);

void trace_log_end(void);

/* Leaves the trace partial, and says why. */
void trace_log_stop(const char *cause);

/* In a forked child. */
void trace_log_leave_to_parent(void);

bool trace_log_make_room(void);

static inline enum trace_state trace_log_state(void)
{
    return __atomic_load_n(trace_log.state, __ATOMIC_RELAXED);
}

static inline void trace_log_set_busy(bool busy)
{
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    trace_log.busy = busy;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

/* Where to write one record, which trace_log_commit() must follow; NULL if the trace is off. */
static inline uint8_t *trace_log_room(void)
{
    if (UNLIKELY(trace_log_state() != TRACE_ON))
        return NULL;
    trace_log_set_busy(true);
    if (UNLIKELY(trace_log.file.at > trace_log.file.last) && !trace_log_make_room())
        return NULL;
    return trace_log.file.at;
}

static inline void trace_log_commit(uint8_t *end)
{
    trace_file_commit(&trace_log.file, end);
    trace_log_set_busy(false);
}

#endif
