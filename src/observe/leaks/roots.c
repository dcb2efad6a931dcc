#include "observe/leaks/roots.h"

#include "arena/bridge.h"
#include "observe/leaks/stacks.h"
#include "os/system.h"

#include <sys/single_threaded.h>
#include <unistd.h>

struct range {
    uintptr_t start;
    uintptr_t end;
};

enum {
    OWN_GRAPH,
    OWN_PEEK,
    OWN_RANGES,
};

struct scan {
    struct graph *graph;
    struct peek *peek;
    const struct stopped_thread *threads;
    /* The kernel merges neighbouring mappings, so these may be parts of the program's. */
    struct range own[OWN_RANGES];
};

static void follow(uintptr_t address, const uintptr_t *words, size_t count, void *graph)
{
    (void)address;
    graph_follow(graph, words, count);
}

void roots_follow_range(struct graph *graph, struct peek *peek, uintptr_t start, uintptr_t end)
{
    peek_visit(peek, start, end, false, follow, graph);
}

/* The lowest live address of any thread that is running in the range, or `otherwise`. A thread on
 * a coroutine's stack or a signal stack leaves no trace of how much of its own is live. */
static uintptr_t live_start(const struct scan *scan, struct range stack, uintptr_t otherwise)
{
    uintptr_t lowest = stack.end;
    for (const struct stopped_thread *thread = scan->threads; thread; thread = thread->next) {
        if (thread_has_answered(thread) && thread->registers.stack >= stack.start &&
            thread->registers.stack < lowest)
            lowest = thread->registers.stack;
    }
    return lowest < stack.end ? lowest : otherwise;
}

static uintptr_t live_start_of_thread(const struct scan *scan, const struct thread_stack *stack)
{
    const uintptr_t unless_running = stack->owner == OWNER_RELEASED ? stack->end
                                     : stack->owner == OWNER_ENDED  ? stack->descriptor
                                                                    : stack->start;
    return live_start(scan, (struct range){stack->start, stack->end}, unless_running);
}

/* The first thread may have left through pthread_exit(), and its frames are then dead. */
static uintptr_t live_start_of_first(const struct scan *scan, struct range stack)
{
    const uintptr_t frames_end = (uintptr_t)system_stack_arguments();
    const pid_t first = getpid();
    bool has_ended = frames_end > stack.start && frames_end < stack.end;
    for (const struct stopped_thread *thread = scan->threads; thread; thread = thread->next)
        has_ended = has_ended && !(thread_has_answered(thread) && thread->id == first);
    return live_start(scan, stack, has_ended ? frames_end : stack.start);
}

static void follow_part(const struct scan *scan, const struct mapping *part)
{
    uintptr_t from = part->start;
    struct thread_stack stack;
    if (part->kind == MAPPING_FIRST_STACK)
        from = live_start_of_first(scan, (struct range){part->start, part->end});
    while (part->kind == MAPPING_ANONYMOUS && part->writable && !__libc_single_threaded &&
           stacks_find(scan->peek, part, from, &stack)) {
        roots_follow_range(scan->graph, scan->peek, from, stack.start);
        roots_follow_range(scan->graph, scan->peek, live_start_of_thread(scan, &stack), stack.end);
        from = stack.end;
    }
    peek_visit(scan->peek, from, part->end, part->shared, follow, scan->graph);
}

/* The lowest of the scan's own ranges that overlaps the mapping, or an empty one at its end. */
static struct range first_own_range(const struct scan *scan, const struct mapping *mapping)
{
    struct range first = {mapping->end, mapping->end};
    /* A mapping that the arena has stepped over is the program's. */
    const struct span part = bridge_own_part((const void *)mapping->start);
    if (part.start != NULL && (uintptr_t)part.start < mapping->end)
        first = (struct range){(uintptr_t)part.start, (uintptr_t)part.end};
    for (size_t i = 0; i < OWN_RANGES; i++) {
        if (scan->own[i].end > mapping->start && scan->own[i].start < first.start)
            first = scan->own[i];
    }
    return first;
}

static bool may_hold_pointers(const struct scan *scan, const struct mapping *mapping)
{
    if (mapping->kind == MAPPING_DEVICE || !mapping->readable)
        return false;
    /* A program may write a table and then protect it, as the dynamic linker does. */
    return mapping->writable ||
           (!mapping->shared && (mapping->kind != MAPPING_FILE || scan->peek->page_map >= 0));
}

static void follow_mapping(const struct mapping *mapping, void *argument)
{
    const struct scan *const scan = argument;
    if (!may_hold_pointers(scan, mapping))
        return;
    for (struct mapping rest = *mapping; rest.start < rest.end;) {
        const struct range own = first_own_range(scan, &rest);
        struct mapping part = rest;
        part.end = own.start;
        if (part.start < part.end)
            follow_part(scan, &part);
        rest.start = own.end;
    }
}

static struct range range_of(const void *start, size_t size)
{
    return (struct range){(uintptr_t)start, (uintptr_t)start + size};
}

bool roots_follow(struct graph *graph, struct peek *peek, const struct stopped_thread *threads)
{
    struct scan scan = {graph, peek, threads, {{0}}};
    scan.own[OWN_GRAPH] = range_of(graph->nodes, graph->mapped_bytes);
    scan.own[OWN_PEEK] = range_of(peek, sizeof *peek);
    for (const struct stopped_thread *thread = threads; thread != NULL; thread = thread->next) {
        if (thread_has_answered(thread)) {
            graph_follow(graph, thread->registers.words, thread->registers.count);
            graph_follow(graph, &thread->registers.stack, 1);
        }
    }
    return mappings_visit(follow_mapping, &scan);
}
