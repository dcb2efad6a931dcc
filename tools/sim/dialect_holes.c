/* The exercise that gives partitions and then processes. The partitions come from --holes, and each
 * bare size is a request. The commands for named blocks work too. */
#include "sim/put.h"
#include "sim/script.h"
#include "support/escape.h"

static bool read_item(struct script *script, const char **rest)
{
    const char *after = *rest;
    const struct slice word = words_next_listed(&after);
    int64_t size = 0;
    if (word.length > 0 && !word_starts_as_number(word) && script->steps.count == 0)
        return named_dialect.read(script, rest);
    *rest = after;
    if (word.length == 0)
        return true;
    if (!word_to_number(word, &size) || size <= 0)
        return script_reject_word(script, "a request needs a whole size above 0", word);
    script_add(script, (struct step){.kind = STEP_ALLOCATE,
                                     .text = must_format("%.*s", QUOTED(word)),
                                     .name = must_format("P%zu", ++script->requests),
                                     .size = size});
    return true;
}

static void print(const struct script *script, const struct step *step,
                  const struct outcome *outcome, const struct model *model)
{
    if (step->kind == STEP_LIST) {
        named_dialect.print(script, step, outcome, model);
        return;
    }
    const size_t width = escape_terminal_cut(stdout, step->text, SIZE_MAX);
    printf("%*s %-8s holes", width < COMMAND_COLUMNS ? (int)(COMMAND_COLUMNS - width) : 0, "",
           outcome->ok ? "ok" : "refused");
    for (struct partition hole = {0}; model_walk_holes(model, &hole);)
        put_number(" ", hole.size);
    if (model_free_units(model) == 0)
        put_text(" none");
    if (!outcome->ok) {
        put_text("  (");
        escape_terminal(stdout, outcome->reason);
        put_text(")");
    } else if (step->kind == STEP_ALLOCATE) {
        put_text("  (");
        escape_terminal(stdout, step->name);
        put_number(" took the hole of ", outcome->hole.size);
        const size_t partition = model_partition_at(model, outcome->hole.start);
        if (partition > 0)
            put_number(" in partition ", partition);
        put_text(")");
    }
    put_text("\n");
}

const struct dialect holes_dialect = {
    .commands = "bare sizes, RQ, RL, C, STAT and X",
    .quit = "x",
    .help = "Partitions:\n"
            "  SIZE...                 request blocks, which are named P1, P2 and so on\n"
            "  RL NAME                 release one\n"
            "  C                       compact\n"
            "  STAT                    list the blocks and holes\n"
            "  X                       quit\n",
    .read = read_item,
    .print = print,
};
