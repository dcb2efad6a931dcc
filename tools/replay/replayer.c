#include "replay/replayer.h"

#include "replay/steps.h"
#include "support/allocate.h"
#include "support/figures.h"
#include "support/memory_limit.h"
#include "support/message.h"
#include "support/progress.h"

#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

/* How many records ahead a block is fetched into the processor's cache. Its entry in the table is
 * fetched twice as far ahead. */
#define LOOKAHEAD ((size_t)8)
#define BATCHES_BETWEEN_CHORES 8

static void note_peaks(struct replayer *replayer)
{
    const struct heap *const heap = &replayer->arena.heap;
    struct replay_figures *const figures = &replayer->figures;
    const size_t used = heap->size - heap->hole_bytes;
    figures->peak_holes = MAX(figures->peak_holes, heap->holes);
    figures->peak_used_bytes = MAX(figures->peak_used_bytes, used);
    if (figures->live_bytes > figures->peak_live_bytes) {
        figures->peak_live_bytes = figures->live_bytes;
        figures->peak_live_call = figures->calls;
        figures->tag_bytes = figures->live_blocks * TAG_BYTES;
        figures->rounding_bytes = used - figures->live_bytes - figures->tag_bytes;
    }
}

static bool apply_call(struct replayer *replayer, const struct trace_record *record)
{
    switch (record->kind) {
    case TRACE_FREE:
        return step_free(replayer, record);
    case TRACE_RESIZED:
    case TRACE_MOVED:
        return step_resize(replayer, record);
    case TRACE_FAILED:
        replayer->figures.failed_in_run++;
        return true;
    default:
        return step_allocate(replayer, record);
    }
}

/* False if the replay is over. */
static bool apply(struct replayer *replayer, const struct trace_record *record)
{
    struct replay_figures *const figures = &replayer->figures;
    if (UNLIKELY(record->kind == TRACE_ARENA))
        return step_arena(replayer, record);
    if (UNLIKELY(record->kind == TRACE_TILE)) {
        const bool fits = step_tile(replayer, record);
        if (replayer->untiled == NULL)
            note_peaks(replayer);
        return fits;
    }
    if (UNLIKELY(replayer->untiled != NULL))
        return trace_input_fail(replayer->input, replayer->place,
                                "the inherited blocks do not fill the arena");
    figures->stopped = figures->calls == replayer->plan.stop_at;
    if (UNLIKELY(figures->stopped))
        return false;

    figures->calls++;
    if (!apply_call(replayer, record))
        return false;
    note_peaks(replayer);
    const struct heap *const heap = &replayer->arena.heap;
    if (replayer->plan.timeline != NULL)
        timeline_step(replayer->plan.timeline, &(struct moment){figures->calls, heap->size,
                                                                figures->live_bytes, heap->holes});
    return true;
}

/* Inlined, because gcc drops the call of a function that only prefetches. */
ALWAYS_INLINE void fetch_ahead(const struct names *names, const struct trace_batch *batch,
                               size_t at)
{
    if (at + 2 * LOOKAHEAD >= batch->count)
        return;
    const struct trace_record *const far = &batch->records[at + 2 * LOOKAHEAD];
    const struct named *const home = names_home(names, far->address);
    __builtin_prefetch(home);
    __builtin_prefetch(home + 2);
    if (far->kind == TRACE_MOVED)
        __builtin_prefetch(names_home(names, far->new_address));
    const struct trace_record *const near = &batch->records[at + LOOKAHEAD];
    const struct named *const entry = names_home(names, near->address);
    if (entry->key == near->address + 1 && entry->block != NULL) {
        __builtin_prefetch(entry->block);
        __builtin_prefetch((const void *)((uintptr_t)entry->block + entry->request + TAG_BYTES));
    }
}

static bool apply_batch(struct replayer *replayer, const struct trace_batch *batch)
{
    for (size_t at = 0; at < batch->count; at++) {
        fetch_ahead(&replayer->names, batch, at);
        replayer->place = batch->places[at];
        if (!apply(replayer, &batch->records[at]) || UNLIKELY(replayer->arena.refused_size != 0))
            return false;
    }
    return true;
}

static void show_progress(const struct replayer *replayer)
{
    const int descriptor = replayer->input->descriptor;
    const char *const policy = policy_name(replayer->plan.policy);
    const struct figure calls = counted(replayer->figures.calls, "call");
    struct stat status;
    const off_t done = lseek(descriptor, 0, SEEK_CUR);
    if (done >= 0 && fstat(descriptor, &status) == 0 && status.st_size >= done)
        progress_show("%s fit: %s, %s", policy, calls.text,
                      percent_text((uint64_t)done, (uint64_t)status.st_size).text);
    else
        progress_show("%s fit: %s", policy, calls.text);
}

static void sum_up(struct replayer *replayer)
{
    const struct heap *const heap = &replayer->arena.heap;
    struct replay_figures *const figures = &replayer->figures;
    if (replayer->untiled != NULL) {
        step_abandon_tiles(replayer);
        note_peaks(replayer);
    }
    if (heap->fault.kind != FAULT_NONE)
        die("internal error in the replay: %s", fault_text(heap->fault.kind));
    figures->end = heap_totals(heap);
    figures->arena_bytes = heap->size;
    figures->peak_arena_bytes = heap->peak_size;
    figures->placement_bytes =
        heap->peak_size - figures->peak_live_bytes - figures->tag_bytes - figures->rounding_bytes;
    if (replayer->plan.timeline != NULL)
        timeline_close(replayer->plan.timeline);
}

/* The program would have had that memory, so the figures would be about this process instead. This
 * replaces any other problem, which is either its consequence or lies further on. */
static bool refuse_for_memory(const struct replayer *replayer)
{
    struct text problem = text_over(replayer->input->problem, sizeof replayer->input->problem);
    text_format(&problem,
                "the replay ran out of memory at call %s, where %s fit needs an arena of %s and "
                "room for its tables: %s",
                count_text(replayer->figures.calls).text, policy_name(replayer->plan.policy),
                size_text(replayer->arena.refused_size).text, memory_limit_text().text);
    return false;
}

bool replayer_run(struct replayer *replayer, struct trace_input *input,
                  const struct replay_plan *plan)
{
    *replayer = (struct replayer){.plan = *plan, .input = input};
    names_start(&replayer->names);
    sparse_heap_start(&replayer->arena, plan->policy, plan->arena_max);
    replayer->walk.on = plan->count_visits && list_walk_needs_counts(plan->policy);

    struct trace_batch *const batch = must_allocate(1, sizeof *batch);
    for (size_t done = 1; trace_input_read(input, batch) && apply_batch(replayer, batch); done++) {
        if (done % BATCHES_BETWEEN_CHORES == 0) {
            sparse_heap_tidy(&replayer->arena, replayer->figures.live_blocks);
            show_progress(replayer);
        }
    }
    free(batch);
    progress_clear();
    if (replayer->arena.refused_size != 0)
        return refuse_for_memory(replayer);
    sum_up(replayer);
    /* The reader runs ahead, and what it met beyond the stop does not matter. */
    return replayer->figures.stopped || input->problem[0] == '\0';
}

void replayer_finish(struct replayer *replayer)
{
    list_walk_finish(&replayer->walk);
    sparse_heap_finish(&replayer->arena);
    names_finish(&replayer->names);
}
