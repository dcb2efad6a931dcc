#include "observe/leaks/graph.h"

#include "os/memory.h"

#define CHUNK_BYTES ((size_t)512)
#define COUNT_BYTES_MOST ((size_t)256)

/* One entry more than there are chunks, so that each has an end. */
static size_t chunk_entries(size_t size)
{
    return size / CHUNK_BYTES + 2;
}

bool graph_open(struct graph *graph, const char *base, size_t size, size_t most_nodes,
                graph_reader *read)
{
    const size_t bytes = most_nodes * sizeof(struct node) + chunk_entries(size) * sizeof(size_t);
    struct node *const nodes = memory_map(bytes);
    if (nodes == NULL)
        return false;
    *graph = (struct graph){.base = base,
                            .size = size,
                            .nodes = nodes,
                            .chunk_starts = (size_t *)(nodes + most_nodes),
                            .mapped_bytes = bytes,
                            .read = read};
    return true;
}

void graph_close(struct graph *graph)
{
    memory_unmap(graph->nodes, graph->mapped_bytes);
}

static void start_chunks(struct graph *graph, size_t end)
{
    while (graph->chunks < end)
        graph->chunk_starts[graph->chunks++] = graph->count;
}

struct node *graph_add(struct graph *graph, size_t offset, size_t requested, uint32_t site)
{
    start_chunks(graph, offset / CHUNK_BYTES + 1);
    struct node *const node = &graph->nodes[graph->count++];
    *node = (struct node){.offset = offset, .requested = requested, .site = site};
    return node;
}

void graph_seal(struct graph *graph)
{
    start_chunks(graph, chunk_entries(graph->size));
}

/* For `new T[0]`, where T has a destructor, the block holds only the count, padded in front to T's
 * alignment. The program's pointer is to what would come after it. */
static bool is_empty_array(const struct graph *graph, const struct node *node)
{
    const size_t size = node->requested;
    const char *const payload = graph->base + node->offset;
    return size >= sizeof(size_t) && size <= COUNT_BYTES_MOST && (size & (size - 1)) == 0 &&
           (uintptr_t)payload % size == 0 && ((const size_t *)(payload + size))[-1] == 0;
}

static struct node *node_holding(struct graph *graph, size_t offset)
{
    size_t low = graph->chunk_starts[offset / CHUNK_BYTES];
    size_t high = graph->chunk_starts[offset / CHUNK_BYTES + 1];
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (graph->nodes[middle].offset <= offset)
            low = middle + 1;
        else
            high = middle;
        graph->steps++;
    }
    if (low == 0)
        return NULL;
    struct node *const node = &graph->nodes[low - 1];
    const size_t into = offset - node->offset;
    return into == 0 || into < node->requested ||
                   (into == node->requested && is_empty_array(graph, node))
               ? node
               : NULL;
}

static void enlist(struct graph *graph, struct node *node, enum reach reach)
{
    node->reach = reach;
    node->next_to_read = graph->to_read;
    graph->to_read = node;
}

void graph_root(struct graph *graph, struct node *node)
{
    if (node->reach == REACH_NONE)
        enlist(graph, node, REACH_ROOTED);
}

void graph_follow(struct graph *graph, const uintptr_t *words, size_t count)
{
    const uintptr_t base = (uintptr_t)graph->base;
    const size_t size = graph->size;
    graph->steps += count;
    for (size_t i = 0; i < count; i++) {
        const size_t offset = words[i] - base;
        struct node *const node = offset < size ? node_holding(graph, offset) : NULL;
        if (node == NULL || node == graph->head)
            continue;
        if (node->reach == REACH_NONE)
            enlist(graph, node, graph->head == NULL ? REACH_ROOTED : REACH_INDIRECT);
        else if (node->reach == REACH_LEAKED)
            node->reach = REACH_INDIRECT;
    }
}

void graph_spread(struct graph *graph)
{
    while (graph->to_read != NULL) {
        const struct node *const node = graph->to_read;
        graph->to_read = node->next_to_read;
        graph->read(graph, node);
    }
}

void graph_classify(struct graph *graph)
{
    graph_spread(graph);
    for (size_t i = 0; i < graph->count; i++) {
        if (graph->nodes[i].reach != REACH_NONE)
            continue;
        graph->head = &graph->nodes[i];
        enlist(graph, &graph->nodes[i], REACH_LEAKED);
        graph_spread(graph);
    }
    graph->head = NULL;
}
