#include "sim/script.h"

#include "support/message.h"

#include <inttypes.h>
#include <stdio.h>

#define PROBLEM_BYTES 512

/* Those that a script's first command can pick. */
static const struct dialect *const dialects[] = {&named_dialect, &range_dialect, &judge_dialect};

struct script script_of(const char *name, const struct sim_settings *settings)
{
    return (struct script){.name = name,
                           .settings = settings,
                           .size = settings->size,
                           .policy = settings->policy,
                           .dialect = settings->holes.count > 0 ? &holes_dialect : NULL};
}

void script_forget_problems(struct script *script, size_t kept)
{
    while (script->problems.count > kept)
        free(script->problems.items[--script->problems.count]);
}

void script_report_problems(struct script *script)
{
    for (size_t i = 0; i < script->problems.count; i++)
        complain("%s", script->problems.items[i]);
    script->malformed_lines += script->problems.count;
    script_forget_problems(script, 0);
}

bool script_reject(struct script *script, size_t line, const char *format, ...)
{
    char problem[PROBLEM_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    ARRAY_PUSH(&script->problems, must_format("%s:%zu: %s", script->name, line, problem));
    return false;
}

bool script_reject_word(struct script *script, const char *wanted, struct slice word)
{
    if (word.length == 0)
        return script_reject(script, script->line, "%s", wanted);
    return script_reject(script, script->line, "%s, got \"%.*s\"", wanted, QUOTED(word));
}

bool script_reject_bare_number(struct script *script, struct slice word)
{
    return script_reject(script, script->line,
                         "the bare number %.*s fits no dialect; to read sizes as requests, give "
                         "the partitions with --holes, as in --holes 100,500,200",
                         QUOTED(word));
}

bool script_set_size(struct script *script, int64_t size)
{
    if (script->size != 0)
        return true;
    if (size <= (int64_t)MODEL_MAX_UNITS) {
        script->size = (size_t)size;
        return true;
    }
    script->abandoned = true;
    return script_reject(script, script->line,
                         "the memory size %" PRId64 " is too large; the limit is %zu (2^30) units",
                         size, MODEL_MAX_UNITS);
}

bool script_reject_command(struct script *script, struct slice word)
{
    if (script->dialect == NULL && word_starts_as_number(word))
        return script_reject_bare_number(script, word);
    if (script->dialect == NULL)
        return script_reject(script, script->line,
                             "\"%.*s\" is not a command; start with RQ NAME SIZE, with m SIZE, or "
                             "with an algorithm from 1 to 4, or give partitions with --holes",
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
    if (script->dialect != NULL && slice_is(word, script->dialect->quit))
        return true;
    return word_is_among(word, script->dialect == NULL ? "quit exit x q" : "quit exit");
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
    for (size_t i = 0; i < COUNT_OF(dialects); i++) {
        if (!dialects[i]->recognises(text))
            continue;
        script->dialect = dialects[i];
        const size_t usual = dialects[i]->default_size;
        if (script->size == 0 && usual != 0)
            script->size = script->offered_size != 0 ? script->offered_size : usual;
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

void script_start_line(struct script *script, size_t line)
{
    drop_steps(script);
    script->line = line;
}

/* All but the place in the input and what is to be said about it. */
static void restore(struct script *script, const struct script *wanted)
{
    const struct script present = *script;
    *script = *wanted;
    script->line = present.line;
    script->steps = present.steps;
    script->problems = present.problems;
    script->malformed_lines = present.malformed_lines;
}

bool script_read(struct script *script, const char *text)
{
    struct script before = *script;
    if (read_commands(script, text))
        return true;
    drop_steps(script);
    script->requests = before.requests;
    /* A title such as "C program 3" must not decide the dialect. */
    before.abandoned = script->abandoned;
    if (before.dialect == NULL)
        restore(script, &before);
    return false;
}

void script_undo(struct script *script, const struct script *before)
{
    drop_steps(script);
    script_forget_problems(script, before->problems.count);
    restore(script, before);
}

static void interrupt(struct script *script)
{
    if (script->dialect != NULL && script->dialect->interrupt != NULL)
        script->dialect->interrupt(script);
}

void script_restart(struct script *script)
{
    interrupt(script);
    script_report_problems(script);
    const struct script fresh = script_of(script->name, script->settings);
    restore(script, &fresh);
    script_add(script, (struct step){.kind = STEP_RESTART});
}

void script_finish(struct script *script)
{
    interrupt(script);
    script_report_problems(script);
    drop_steps(script);
    free(script->steps.items);
    free(script->problems.items);
}

void script_print_help(const struct script *script)
{
    if (script->dialect != NULL)
        printf("%s\n", script->dialect->help);
    for (size_t i = 0; script->dialect == NULL && i < COUNT_OF(dialects); i++)
        printf("%s\n", dialects[i]->help);
}
