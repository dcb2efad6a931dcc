/* RQ, RL, C, STAT and X: blocks that belong to names, one command a line. */
#include "sim/put.h"
#include "sim/script.h"
#include "support/escape.h"

#include <ctype.h>
#include <string.h>

#define REQUEST "rq request"
#define RELEASE "rl release"
#define COMPACT "c compact"
#define STATUS "stat stats status"

static bool recognises(const char *text)
{
    return word_is_among(words_peek(text), REQUEST " " RELEASE " " COMPACT " " STATUS);
}

static char *copy_of(struct slice word)
{
    return memcpy(must_allocate(word.length + 1, 1), word.start, word.length);
}

static bool expect_end(struct script *script, const char *rest, const char *form)
{
    const struct slice word = words_peek(rest);
    return word.length == 0 ||
           script_reject(script, script->line, "\"%.*s\" is a word too many for %s", QUOTED(word),
                         form);
}

static char policy_letter(enum policy policy)
{
    return (char)toupper((unsigned char)policy_name(policy)[0]);
}

static bool word_to_policy(struct slice word, enum policy *policy)
{
    for (enum policy each = 0; each < POLICY_COUNT; each++) {
        if (word.length == 1 && toupper((unsigned char)word.start[0]) == policy_letter(each)) {
            *policy = each;
            return true;
        }
    }
    char *const name = copy_of(word);
    const bool known = parse_policy(name, policy);
    free(name);
    return known;
}

static bool read_request(struct script *script, const char **rest)
{
    struct step step = {.kind = STEP_ALLOCATE};
    const struct slice name = words_next_name(rest);
    const struct slice size = words_next_size(rest);
    const struct slice policy = words_next(rest);
    if (size.length == 0)
        return script_reject_word(script, "RQ needs a name and a size", size);
    if (!word_to_number(size, &step.size))
        return script_reject_word(script, "RQ needs a whole number as its size", size);
    if (step.size <= 0)
        return script_reject_word(script, "RQ needs a size above 0", size);
    step.has_policy = policy.length > 0;
    if (step.has_policy && !word_to_policy(policy, &step.policy))
        return script_reject_word(script, "RQ needs F, B, W or N as its policy", policy);
    if (step.has_policy && slice_is(words_peek(*rest), "fit"))
        words_next(rest);
    if (!expect_end(script, *rest, "RQ NAME SIZE [F|B|W|N]"))
        return false;
    step.name = copy_of(name);
    const char suffix[] = {' ', policy_letter(step.policy), '\0'};
    step.text = must_format("RQ %s %.*s%s", step.name, QUOTED(size), step.has_policy ? suffix : "");
    script_add(script, step);
    return true;
}

static bool read_release(struct script *script, const char **rest)
{
    const struct slice name = words_next_name(rest);
    if (name.length == 0)
        return script_reject_word(script, "RL needs a name", name);
    if (!expect_end(script, *rest, "RL NAME"))
        return false;
    struct step step = {.kind = STEP_RELEASE, .name = copy_of(name)};
    step.text = must_format("RL %s", step.name);
    script_add(script, step);
    return true;
}

static bool read_bare(struct script *script, const char *rest, enum step_kind kind,
                      const char *text)
{
    if (!expect_end(script, rest, text))
        return false;
    script_add(script, (struct step){.kind = kind, .text = must_copy(text)});
    return true;
}

static bool read_command(struct script *script, const char **rest)
{
    const struct slice word = words_next(rest);
    if (word_is_among(word, REQUEST))
        return read_request(script, rest);
    if (word_is_among(word, RELEASE))
        return read_release(script, rest);
    if (word_is_among(word, COMPACT))
        return read_bare(script, *rest, STEP_COMPACT, "C");
    if (word_is_among(word, STATUS))
        return read_bare(script, *rest, STEP_LIST, "STAT");
    return script_reject_command(script, word);
}

static void print_listing(const struct model *model)
{
    for (struct partition part = {0}; model_walk(model, &part);) {
        put_number("Addresses [", part.start);
        put_number(":", part.start + part.size - 1);
        put_text(!part.used ? "] Unused" : part.owner != NULL ? "] Process " : "] Reserved");
        if (part.owner != NULL)
            escape_terminal(stdout, part.owner);
        put_text("\n");
    }
}

static void print(const struct script *script, const struct step *step,
                  const struct outcome *outcome, const struct model *model)
{
    (void)script;
    if (step->kind == STEP_LIST)
        print_listing(model);
    if (outcome->ok)
        return;
    escape_terminal(stdout, step->text);
    put_text(": refused: ");
    escape_terminal(stdout, outcome->reason);
    put_text("\n");
}

const struct dialect named_dialect = {
    .default_size = 1048576,
    .commands = "RQ, RL, C, STAT and X",
    .quit = "x",
    .help = "Named blocks:\n"
            "  RQ NAME SIZE [F|B|W|N]  request a block, by first, best, worst or next fit\n"
            "  RL NAME                 release all of a name's blocks\n"
            "  C                       compact\n"
            "  STAT                    list the blocks and holes\n"
            "  X                       quit\n",
    .recognises = recognises,
    .read = read_command,
    .print = print,
};
