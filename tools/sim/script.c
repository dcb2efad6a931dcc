#include "sim/script.h"

#include "support/message.h"

#include <stdio.h>

#define PROBLEM_BYTES 512
#define DIALECT_COUNT 3

static const struct dialect *const dialects[DIALECT_COUNT] = {&named_dialect, &range_dialect,
                                                              &judge_dialect};

static bool may_be_in(const struct script *script, const struct dialect *dialect)
{
    return script->dialect == NULL || script->dialect == dialect;
}

bool script_reject(struct script *script, size_t line, const char *format, ...)
{
    char problem[PROBLEM_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    complain("%s:%zu: %s", script->name, line, problem);
    script->malformed_lines++;
    return false;
}

bool script_reject_word(struct script *script, const char *wanted, struct slice word)
{
    if (word.length == 0)
        return script_reject(script, script->line, "%s", wanted);
    return script_reject(script, script->line, "%s, got \"%.*s\"", wanted, QUOTED(word));
}

bool script_reject_command(struct script *script, struct slice word)
{
    if (script->dialect == NULL)
        return script_reject(script, script->line,
                             "\"%.*s\" is not a command; start with RQ NAME SIZE, with m SIZE, or "
                             "with an algorithm from 1 to 4",
                             QUOTED(word));
    return script_reject(script, script->line, "\"%.*s\" is not a command; this script uses %s",
                         QUOTED(word), script->dialect->commands);
}

void script_add(struct script *script, struct step step)
{
    if (step.line == 0)
        step.line = script->line;
    ARRAY_PUSH(&script->steps, step);
}

static void drop_steps(struct script *script)
{
    for (size_t i = 0; i < script->steps.count; i++) {
        free(script->steps.items[i].text);
        free(script->steps.items[i].name);
    }
    script->steps.count = 0;
}

/* Another dialect's letter is no command, or a typing error could end a run without a word. */
static bool means_quit(const struct script *script, struct slice word)
{
    for (size_t i = 0; i < DIALECT_COUNT; i++)
        if (may_be_in(script, dialects[i]) && slice_is(word, dialects[i]->quit))
            return true;
    return slice_is(word, "quit") || slice_is(word, "exit");
}

/* The commands that every dialect has. They end their line. */
static bool read_common(struct script *script, const char *text)
{
    const struct slice word = words_next(&text);
    const bool in_command = script_is_waiting(script) && script->pending.step.line == script->line;
    if (in_command || words_peek(text).length > 0)
        return false;
    const bool quit = means_quit(script, word);
    if (!quit && !slice_is(word, "help") && !slice_is(word, "?"))
        return false;
    script_add(script, (struct step){.kind = quit ? STEP_QUIT : STEP_HELP});
    return true;
}

static bool choose_dialect(struct script *script, const char *text)
{
    for (size_t i = 0; i < DIALECT_COUNT; i++) {
        if (!dialects[i]->recognises(text))
            continue;
        script->dialect = dialects[i];
        if (script->size == 0)
            script->size = dialects[i]->default_size;
        return true;
    }
    return script_reject_command(script, words_peek(text));
}

static bool read_commands(struct script *script, const char *text)
{
    while (words_peek(text).length > 0 && !read_common(script, text)) {
        if (script->dialect == NULL && !choose_dialect(script, text))
            return false;
        if (!script->dialect->read(script, &text))
            return false;
    }
    return true;
}

void script_read_line(struct script *script, const char *text, size_t line)
{
    drop_steps(script);
    script->line = line;
    words_skip_prompts(&text);
    const struct script before = *script;
    if (read_commands(script, text))
        return;
    drop_steps(script);
    /* A title such as "C program 3" must not decide the dialect. */
    if (before.dialect == NULL) {
        script->dialect = NULL;
        script->size = before.size;
        script->policy = before.policy;
        script->has_header = false;
        script->pending = before.pending;
    }
}

void script_finish(struct script *script)
{
    if (script->dialect != NULL && script->dialect->interrupt != NULL)
        script->dialect->interrupt(script);
    drop_steps(script);
    free(script->steps.items);
}

void script_print_help(const struct script *script)
{
    for (size_t i = 0; i < DIALECT_COUNT; i++)
        if (may_be_in(script, dialects[i]))
            printf("%s\n", dialects[i]->help);
}
