/* The program's calls. */
#include "replay/steps.h"

#include <inttypes.h>

/* Another tool's log may begin late or miss calls. One of ours never does. */
static bool excuse(struct replayer *replayer, uint64_t *count, const char *what, uint64_t address)
{
    if (replayer->input->format == FORMAT_NATIVE)
        return trace_input_fail(replayer->input, replayer->place, "call %" PRIu64 " %s, 0x%" PRIx64,
                                replayer->figures.calls, what, address);
    ++*count;
    return true;
}

static void count_failure(struct replay_figures *figures)
{
    if (figures->failures++ == 0)
        figures->first_failure = figures->calls;
}

static void mark(const struct replayer *replayer, const struct block *block, size_t size, bool used)
{
    if (replayer->plan.timeline != NULL)
        timeline_mark(replayer->plan.timeline, heap_offset(&replayer->arena.heap, block), size,
                      used);
}

void step_adopt(struct replayer *replayer, struct named *entry, struct block *block, size_t request)
{
    entry->block = block;
    entry->request = request;
    replayer->figures.live_bytes += request;
    replayer->figures.live_blocks++;
    mark(replayer, block, block_size(block), true);
}

static void disown(struct replayer *replayer, const struct named *entry, size_t size)
{
    replayer->figures.live_bytes -= entry->request;
    replayer->figures.live_blocks--;
    mark(replayer, entry->block, size, false);
}

static void release(struct replayer *replayer, const struct named *entry)
{
    if (entry->block == NULL)
        return;
    struct heap *const heap = &replayer->arena.heap;
    const size_t size = block_size(entry->block);
    disown(replayer, entry, size);
    heap_free(heap, entry->block);
    if (replayer->walk.on)
        list_walk_update(&replayer->walk, heap, entry->block, size);
}

static void count_search(struct replayer *replayer, const struct search *search,
                         const struct block *found)
{
    replayer->figures.searches++;
    if (replayer->plan.count_visits)
        replayer->figures.visits +=
            list_walk_visits(&replayer->walk, &replayer->arena.heap, search, found);
}

static void place(struct replayer *replayer, struct named *entry, const struct trace_record *record)
{
    struct heap *const heap = &replayer->arena.heap;
    const struct search search = search_about_to_start(heap);
    struct block *const block = heap_allocate(heap, block_size_for(record->size),
                                              (size_t)1 << record->alignment_log, heap->policy);
    count_search(replayer, &search, block);
    entry->block = NULL;
    if (block == NULL)
        count_failure(&replayer->figures);
    else
        step_adopt(replayer, entry, block, record->size);
}

/* An address that is handed out again shows that mtrace missed a free. An id that is used again
 * only loses its block, as it does in the lab's driver. */
static struct named *claim(struct replayer *replayer, uint64_t name)
{
    bool added;
    struct named *const entry = names_add(&replayer->names, name, &added);
    if (added)
        return entry;
    if (!excuse(replayer, &replayer->figures.reused_names, "returns a block that is live", name))
        return NULL;
    if (replayer->input->format == FORMAT_MTRACE)
        release(replayer, entry);
    return entry;
}

bool step_allocate(struct replayer *replayer, const struct trace_record *record)
{
    replayer->figures.allocations++;
    struct named *const entry = claim(replayer, record->address);
    if (entry != NULL)
        place(replayer, entry, record);
    return entry != NULL;
}

static void resize(struct replayer *replayer, struct named *entry, size_t request)
{
    struct heap *const heap = &replayer->arena.heap;
    const size_t old_size = block_size(entry->block);
    const struct search search = search_about_to_start(heap);
    struct block *const block = heap_resize(heap, entry->block, block_size_for(request));
    if (block == NULL) {
        count_failure(&replayer->figures);
        return;
    }
    if (block != entry->block) {
        count_search(replayer, &search, block);
        release(replayer, entry);
    } else {
        disown(replayer, entry, old_size);
        if (replayer->walk.on) {
            list_walk_update(&replayer->walk, heap, block, old_size);
            list_walk_update(&replayer->walk, heap, block, block_size(block));
        }
    }
    step_adopt(replayer, entry, block, request);
}

bool step_resize(struct replayer *replayer, const struct trace_record *record)
{
    replayer->figures.resizes++;
    struct named *entry = names_find(&replayer->names, record->address);
    /* Resizing a null pointer is how a .rep file or a log may ask for a new block. */
    const bool null = record->address == TRACE_NO_BLOCK || replayer->input->format == FORMAT_REP;
    if (entry == NULL && !null &&
        !excuse(replayer, &replayer->figures.unknown_blocks, "resizes a block that is not live",
                record->address))
        return false;

    if (entry == NULL || record->new_address != record->address) {
        const struct named old = entry != NULL ? *entry : (struct named){0};
        if (entry != NULL)
            names_remove(&replayer->names, entry);
        entry = claim(replayer, record->new_address);
        if (entry == NULL)
            return false;
        entry->block = old.block;
        entry->request = old.request;
    }
    if (entry->block == NULL)
        place(replayer, entry, record);
    else
        resize(replayer, entry, record->size);
    return true;
}

bool step_free(struct replayer *replayer, const struct trace_record *record)
{
    replayer->figures.frees++;
    if (record->address == TRACE_NO_BLOCK)
        return true;
    struct named *const entry = names_find(&replayer->names, record->address);
    if (entry == NULL)
        return excuse(replayer, &replayer->figures.unknown_blocks, "frees a block that is not live",
                      record->address);
    release(replayer, entry);
    names_remove(&replayer->names, entry);
    return true;
}
