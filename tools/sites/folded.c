#include "sites/folded.h"

#include "dump/title.h"
#include "support/allocate.h"
#include "support/escape.h"
#include "support/message.h"

#include <string.h>

struct folded_line {
    char *stack;
    size_t weight;
};

/* Functions without lines, so that a function's calls stand side by side in the graph. */
static char *fold(const struct site_namer *namer, uint32_t site)
{
    struct stack_names names;
    namer_stack(namer, site, &names);
    if (names.count == 0)
        return must_copy(namer_label(namer, site).text);
    ARRAY_OF(char) stack = {0};
    for (size_t at = names.count; at-- > 0;) {
        const struct place *const place = names.places[at];
        struct site_text nameless;
        const char *name = place->function;
        if (name == NULL) {
            nameless = place_text(place);
            name = nameless.text;
        }
        for (; *name != '\0'; name++)
            ARRAY_PUSH(&stack, (char)(*name == ';' ? ',' : *name));
        ARRAY_PUSH(&stack, (char)(at == 0 ? '\0' : ';'));
    }
    return stack.items;
}

static int by_stack(const void *left, const void *right)
{
    return strcmp(((const struct folded_line *)left)->stack,
                  ((const struct folded_line *)right)->stack);
}

void folded_write(FILE *out, const struct site_namer *namer, struct site_totals *totals,
                  enum site_measure measure)
{
    /* The format has no room for a comment. */
    if (namer->dump->sample_bytes != 0)
        complain("the weights are %s", sampling_text(namer->dump).text);
    const size_t count = ranking_choose(namer, totals, measure, 0);
    struct folded_line *const lines = must_allocate(count, sizeof *lines);
    for (size_t at = 0; at < count; at++)
        lines[at] = (struct folded_line){fold(namer, totals->sites[at].site),
                                         site_measure_of(&totals->sites[at], measure)};
    qsort(lines, count, sizeof *lines, by_stack);
    for (size_t at = 0; at < count; at++) {
        if (at + 1 < count && by_stack(&lines[at], &lines[at + 1]) == 0) {
            lines[at + 1].weight += lines[at].weight;
        } else if (lines[at].weight != 0) {
            escape_terminal(out, lines[at].stack);
            fprintf(out, " %zu\n", lines[at].weight);
        }
        free(lines[at].stack);
    }
    free(lines);
}
