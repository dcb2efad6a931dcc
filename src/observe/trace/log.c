#include "observe/trace/log.h"

#include "arena/arena.h"
#include "core/walk.h"
#include "format/trace_encode.h"
#include "options/options.h"
#include "os/memory.h"
#include "os/report.h"
#include "os/system.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

_Static_assert(TRACE_CHUNK_HEAD_BYTES + TRACE_RUN_MAX <= TRACE_FIRST_CHUNK, "the run must fit");

struct trace_log trace_log;

static void set_state(enum trace_state state)
{
    __atomic_store_n(trace_log.state, state, __ATOMIC_RELAXED);
}

bool trace_log_start(const char *path)
{
    const int saved_errno = errno;
    output_path_start(&trace_log.path, "FITALLOC_TRACE", path);
    trace_log.state = memory_map(memory_page_size());
    if (trace_log.state == NULL)
        report_process("cannot write the trace %s: %s", path, error_text(ENOMEM));
    else
        memory_wipe_on_fork(trace_log.state, memory_page_size());
    errno = saved_errno;
    return trace_log.state != NULL;
}

void trace_log_stop(const char *cause)
{
    set_state(TRACE_OFF);
    report_process("the trace %s stops here, and is partial: %s", trace_log.file.name, cause);
}

static bool check_file(bool written)
{
    if (!written) {
        trace_log_stop(error_text(errno));
        trace_file_drop(&trace_log.file);
    }
    return written;
}

bool trace_log_make_room(void)
{
    const int saved_errno = errno;
    const bool room = check_file(trace_file_advance(&trace_log.file));
    trace_log_set_busy(room);
    errno = saved_errno;
    return room;
}

static void note_run(void)
{
    /* Too large for a small thread's stack. */
    static struct trace_run run;
    run.pid = (uint64_t)getpid();
    run.policy = options.policy;
    run.cache = options.cache;
    run.arena_max = options.arena_max;
    struct text command = text_over(run.command, sizeof run.command);
    for (char *const *word = system_arguments(); *word != NULL && !command.truncated; word++)
        text_format(&command, word == system_arguments() ? "%s" : " %s", *word);
    trace_file_commit(&trace_log.file, trace_put_run(trace_log.file.at, &run));
}

static void note_arena(size_t inherited_bytes)
{
    uint8_t *const out = trace_log_room();
    if (out != NULL)
        trace_log_commit(
            trace_put_arena(out, &trace_log.cursor, (uintptr_t)arena.base, inherited_bytes));
    trace_log.arena_noted = true;
}

void trace_log_note_arena(void)
{
    note_arena(0);
}

/* A cached block is free as far as the program knows, and a replay has no caches. */
static enum trace_tile tile_at(const struct walk *at)
{
    const struct block *const block = block_at(arena.base, at->offset);
    if (at->state == BLOCK_USED)
        return tag_state(block_tag(block)) == TAG_ROOMY ? TILE_ROOMY : TILE_USED;
    return (const void *)block == arena.rover ? TILE_ROVER : TILE_HOLE;
}

static void note_inheritance(void)
{
    const bool entered = arena_enter();
    note_arena(arena.size);
    struct walk at = {0};
    for (uint8_t *out; heap_walk(&arena, &at) && (out = trace_log_room()) != NULL;)
        trace_log_commit(trace_put_tile(out, at.size, tile_at(&at)));
    if (at.offset < arena.size && trace_log_state() == TRACE_ON)
        trace_log_stop("the inherited heap is damaged");
    if (entered)
        arena_leave();
}

static bool create_file(void)
{
    struct trace_file *const file = &trace_log.file;
    trace_file_drop(file);
    struct text name = text_over(file->name, sizeof file->name);
    errno = ENAMETOOLONG;
    if (output_path_name(&trace_log.path, "", &name) && trace_file_create(file))
        return true;
    set_state(TRACE_OFF);
    report_process("cannot write the trace %s: %s", file->name, error_text(errno));
    trace_file_drop(file);
    return false;
}

void trace_log_begin(void)
{
    const int saved_errno = errno;
    trace_log_set_busy(true);
    set_state(TRACE_ON);
    trace_log.cursor = 0;
    trace_log.arena_noted = false;
    if (create_file()) {
        note_run();
        /* So that the file is a trace from now on, even where chunks wait in a buffer. */
        if (!trace_log.file.mapping)
            trace_log_make_room();
        if (arena.base != NULL)
            note_inheritance();
    }
    trace_log_set_busy(false);
    errno = saved_errno;
}

void trace_log_end(void)
{
    const int saved_errno = errno;
    uint8_t *const out = trace_log_room();
    if (out != NULL) {
        set_state(TRACE_OFF);
        trace_log_commit(trace_put_end(out));
        check_file(trace_file_finish(&trace_log.file));
    }
    errno = saved_errno;
}

void trace_log_leave_to_parent(void)
{
    const int saved_errno = errno;
    set_state(TRACE_NOT_BEGUN);
    /* After a fork from a signal handler, the interrupted call may yet store into the chunk. */
    if (!trace_log.busy)
        trace_file_drop(&trace_log.file);
    errno = saved_errno;
}
