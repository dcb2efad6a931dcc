#include "observe/leaks/scan.h"

#include "arena/arena.h"
#include "arena/bridge.h"
#include "core/walk.h"
#include "observe/leaks/exempt.h"
#include "observe/leaks/roots.h"
#include "observe/sites/sites.h"
#include "options/options.h"
#include "os/memory.h"

#include <unistd.h>

/* A program that has run out of address space and recovered has left it all in holes. */
#define SCAN_ROOM (16 * MIB)

static const char no_memory[] = "there is no memory for the scan";

/* malloc_usable_size() lets a program use the whole payload, unless there is a canary in it. */
static void read_node(struct graph *graph, const struct node *node)
{
    const struct leak_scan *const scan = (const struct leak_scan *)graph;
    const uintptr_t payload = (uintptr_t)graph->base + node->offset;
    const size_t bytes =
        options.check ? node->requested : block_size(block_of((void *)payload)) - TAG_BYTES;
    const size_t page = memory_page_size();
    /* The program may have protected a whole page, or never have touched it. */
    if (bytes >= page && align_up(payload, page) + page <= payload + bytes)
        roots_follow_range(graph, scan->peek, payload, payload + bytes);
    else
        graph_follow(graph, (const uintptr_t *)payload, bytes / sizeof(uintptr_t));
}

static void add_blocks(struct graph *graph, size_t most)
{
    for (struct walk at = {0}; graph->count < most && heap_walk(&arena, &at);) {
        if (at.state != BLOCK_USED)
            continue;
        const size_t offset = at.offset + TAG_BYTES;
        /* A block without a site is on its way into or out of some thread's hands. */
        struct block_origin origin;
        const bool held = sites_origin(arena.base + offset, &origin);
        if (!held)
            origin = (struct block_origin){NO_SITE, at.size - TAG_BYTES};
        struct node *const node = graph_add(graph, offset, origin.requested, origin.site);
        if (!held || is_exempt(at.offset))
            graph_root(graph, node);
    }
    graph_seal(graph);
}

static const char *classify(struct leak_scan *scan, const struct stopped_thread *threads)
{
    const struct heap_totals totals = heap_totals(&arena);
    if (totals.used_bytes + totals.cached_bytes + totals.hole_bytes != arena.size)
        return "a tag is overwritten; --check may say by whom";
    if (!graph_open(&scan->graph, arena.base, arena.size, totals.used_blocks, read_node))
        return no_memory;
    add_blocks(&scan->graph, totals.used_blocks);
    if (!roots_follow(&scan->graph, scan->peek, threads)) {
        graph_close(&scan->graph);
        return "/proc/thread-self/maps cannot be read";
    }
    graph_classify(&scan->graph);
    return NULL;
}

static void close_peek(struct peek *peek)
{
    peek_close(peek);
    memory_unmap(peek, sizeof *peek);
}

const char *leak_scan_run(struct leak_scan *scan, const struct registers *mine, bool going_on)
{
    bridge_spare(SCAN_ROOM);
    scan->peek = memory_map(sizeof *scan->peek);
    if (scan->peek == NULL)
        return no_memory;
    peek_open(scan->peek);
    const char *problem = "a signal handler has stopped a thread inside the allocator";
    if (arena_enter()) {
        struct stopped_thread threads = {.id = gettid(), .answered = true, .registers = *mine};
        problem = world_stop(going_on, &threads.next);
        if (problem == NULL)
            problem = classify(scan, &threads);
        world_resume(threads.next);
        arena_leave();
    }
    if (problem != NULL)
        close_peek(scan->peek);
    return problem;
}

void leak_scan_close(struct leak_scan *scan)
{
    graph_close(&scan->graph);
    close_peek(scan->peek);
}
