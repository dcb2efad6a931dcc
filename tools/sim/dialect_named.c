/* RQ, RL, C, STAT and X: blocks that belong to names, one command a line. */
#include "sim/put.h"
#include "sim/script.h"
#include "support/escape.h"

#include <ctype.h>
#include <string.h>

#define LISTING_WORD "Addresses"

static bool recognises(const char *text)
{
    const struct slice word = words_peek(text);
    return slice_is(word, "rq") || slice_is(word, "rl") || slice_is(word, "c") ||
           slice_is(word, "stat");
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
        const char letter[] = {policy_letter(each), '\0'};
        if (slice_is(word, letter) || slice_is(word, policy_name(each))) {
            *policy = each;
            return true;
        }
    }
    return false;
}

static bool read_request(struct script *script, const char **rest)
{
    struct step step = {.kind = STEP_ALLOCATE};
    const struct slice name = words_next_name(rest);
    const struct slice size = words_next(rest);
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
    if (slice_is(word, "rq"))
        return read_request(script, rest);
    if (slice_is(word, "rl"))
        return read_release(script, rest);
    if (slice_is(word, "c"))
        return read_bare(script, *rest, STEP_COMPACT, "C");
    if (slice_is(word, "stat"))
        return read_bare(script, *rest, STEP_LIST, "STAT");
    /* A pasted session has the answers to STAT in it. */
    if (slice_is(word, LISTING_WORD) && words_peek(*rest).start[0] == '[') {
        *rest += strlen(*rest);
        return true;
    }
    return script_reject_command(script, word);
}

static void print_listing(const struct model *model)
{
    for (struct partition part = {0}; model_walk(model, &part);) {
        put_number(LISTING_WORD " [", part.start);
        put_number(":", part.start + part.size - 1);
        put_text(part.used ? "] Process " : "] Unused");
        if (part.used)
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
