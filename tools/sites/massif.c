#include "sites/massif.h"

#include "dump/title.h"
#include "sites/ranking.h"
#include "support/allocate.h"
#include "support/escape.h"

#include <inttypes.h>

/* A site's places, innermost first, which is the order of massif's trees. */
struct path {
    const struct place **places;
    size_t length;
    size_t bytes;
};

/* Paths that agree in their first `depth` places. */
struct node {
    struct path *paths;
    size_t count;
    size_t depth;
    size_t bytes;
};

/* The same return address always has the same places, so pointers identify them. */
static uintptr_t place_at(const struct path *path, size_t depth)
{
    return depth < path->length ? (uintptr_t)path->places[depth] : 0;
}

static int by_places(const void *left, const void *right)
{
    for (size_t depth = 0;; depth++) {
        const uintptr_t one = place_at(left, depth);
        const uintptr_t other = place_at(right, depth);
        if (one != other || one == 0)
            return (one > other) - (one < other);
    }
}

static int larger_first(const void *left, const void *right)
{
    const struct node *const one = left;
    const struct node *const other = right;
    if (one->bytes != other->bytes)
        return one->bytes < other->bytes ? 1 : -1;
    const uint64_t one_offset = one->paths->places[one->depth - 1]->offset;
    const uint64_t other_offset = other->paths->places[other->depth - 1]->offset;
    return (one_offset > other_offset) - (one_offset < other_offset);
}

static void write_label(FILE *out, const struct node *node)
{
    if (node->depth == 0) {
        fputs("(heap allocation functions) malloc/new/new[], --alloc-fns, etc.", out);
        return;
    }
    const struct place *const place = node->paths->places[node->depth - 1];
    struct site_text label = place_brief_text(place);
    /* ms_print takes the rest of a line after '#' for a comment: "{lambda()#1}". */
    for (char *at = label.text; *at != '\0'; at++)
        *at = (char)(*at == '#' ? '_' : *at);
    fprintf(out, "0x%" PRIX64 ": ", place->offset);
    escape_terminal(out, label.text);
}

static void write_node(FILE *out, const struct node *node)
{
    ARRAY_OF(struct node) children = {0};
    for (struct path *path = node->paths; path != node->paths + node->count; path++) {
        const uintptr_t place = place_at(path, node->depth);
        if (place == 0)
            continue;
        if (children.count == 0 || place != place_at(path - 1, node->depth))
            ARRAY_PUSH(&children, (struct node){.paths = path, .depth = node->depth + 1});
        children.items[children.count - 1].count++;
        children.items[children.count - 1].bytes += path->bytes;
    }
    fprintf(out, "%*sn%zu: %zu ", (int)node->depth, "", children.count, node->bytes);
    write_label(out, node);
    fputc('\n', out);
    if (children.count > 1)
        qsort(children.items, children.count, sizeof *children.items, larger_first);
    for (size_t at = 0; at < children.count; at++)
        write_node(out, &children.items[at]);
    free(children.items);
}

static struct path path_of(const struct site_namer *namer, const struct site_total *total)
{
    static const struct place nowhere = {.function = NO_SITE_NAME};
    struct stack_names names;
    namer_stack(namer, total->site, &names);
    if (names.count == 0)
        stack_names_add(&names, &nowhere);
    const struct path path = {must_allocate(names.count, sizeof(void *)), names.count,
                              total->requested_bytes};
    for (size_t at = 0; at < names.count; at++)
        path.places[at] = names.places[at];
    return path;
}

static void write_tree(FILE *out, const struct dump *dump, struct site_totals *totals)
{
    struct site_namer namer = namer_open(dump);
    const size_t count = ranking_choose(&namer, totals, BY_LIVE_BYTES, 0);
    struct path *const paths = must_allocate(count, sizeof *paths);
    for (size_t at = 0; at < count; at++)
        paths[at] = path_of(&namer, &totals->sites[at]);
    qsort(paths, count, sizeof *paths, by_places);
    write_node(out, &(struct node){paths, count, 0, totals->all.requested_bytes});
    for (size_t at = 0; at < count; at++)
        free(paths[at].places);
    free(paths);
    namer_close(&namer);
}

/* Where calls were not counted, the sites' allocations still put the dumps in order. */
static uint64_t time_of(const struct dump *dump)
{
    uint64_t allocations = 0;
    for (uint32_t site = 1; site < dump->site_end; site++)
        allocations += dump->sites[site].tally.allocations;
    if (!dump->facts.has[FACT_ALLOCATIONS])
        return allocations;
    return dump->facts.value[FACT_ALLOCATIONS] + dump->facts.value[FACT_RESIZES] +
           dump->facts.value[FACT_FREES];
}

static int earlier_first(const void *left, const void *right)
{
    const struct dump *const one = *(const struct dump *const *)left;
    const struct dump *const other = *(const struct dump *const *)right;
    if (time_of(one) != time_of(other))
        return time_of(one) < time_of(other) ? -1 : 1;
    return (one > other) - (one < other);
}

static void write_snapshot(FILE *out, size_t number, uint64_t time, const struct site_total *all,
                           const char *tree)
{
    fprintf(out,
            "#-----------\nsnapshot=%zu\n#-----------\ntime=%" PRIu64 "\nmem_heap_B=%zu\n"
            "mem_heap_extra_B=%zu\nmem_stacks_B=0\nheap_tree=%s\n",
            number, time, all->requested_bytes, all->live_bytes - all->requested_bytes, tree);
}

static void write_heading(FILE *out, const struct dump *dump)
{
    fprintf(out, "desc: fitalloc sites --massif; time counts %s",
            dump->facts.has[FACT_ALLOCATIONS] ? "calls of malloc, realloc and free"
                                              : "allocations");
    if (dump->sample_bytes != 0)
        fprintf(out, "; figures are %s", sampling_text(dump).text);
    fputs("\ncmd:", out);
    for (char *const *word = dump->command; *word != NULL; word++) {
        fputc(' ', out);
        escape_terminal(out, *word);
    }
    fputs(dump->command[0] == NULL ? " (unknown)\ntime_unit: i\n" : "\ntime_unit: i\n", out);
}

void massif_write(FILE *out, const struct dump *dumps, size_t count)
{
    const struct dump **const order = must_allocate(count, sizeof(void *));
    const struct dump *peak = dumps;
    for (size_t at = 0; at < count; at++) {
        order[at] = &dumps[at];
        if (dumps[at].totals.used_bytes > peak->totals.used_bytes)
            peak = &dumps[at];
    }
    qsort(order, count, sizeof(void *), earlier_first);

    write_heading(out, dumps);
    write_snapshot(out, 0, 0, &(struct site_total){0}, "empty");
    for (size_t at = 0; at < count; at++) {
        struct site_totals totals = site_totals_of(order[at]);
        write_snapshot(out, at + 1, time_of(order[at]), &totals.all,
                       order[at] == peak ? "peak" : "detailed");
        write_tree(out, order[at], &totals);
        free(totals.sites);
    }
    free(order);
}
