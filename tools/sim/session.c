#include "sim/session.h"

#include "input/foreign.h"
#include "input/lines.h"
#include "sim/bar.h"
#include "sim/columns.h"
#include "sim/json.h"
#include "sim/reader.h"
#include "support/command.h"
#include "support/message.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define PROMPT "allocator> "
#define PROMPT_FOR_NUMBER "number> "

struct session {
    const struct sim_settings *settings;
    bool interactive;
    bool quit;
    bool has_run;      /* any step */
    bool has_answered; /* with a refusal or a listing */
    struct reader reader;
    size_t count; /* of models: none until the first step, when the size is known */
    struct model models[POLICY_COUNT];
    size_t refusals[POLICY_COUNT];
};

static bool shows_columns(const struct session *session)
{
    return session->settings->compare && !session->settings->json;
}

static void open_models(struct session *session)
{
    const struct sim_settings *const settings = session->settings;
    const bool compare = settings->compare;
    const size_t units = session->reader.script.size;
    session->count = compare ? POLICY_COUNT : 1;
    for (size_t i = 0; i < session->count; i++) {
        if (!model_open(&session->models[i], units,
                        compare ? (enum policy)i : session->reader.script.policy))
            die("a memory of %zu units needs %s of address space: %s; use a smaller size, or "
                "raise ulimit -v",
                units, size_text(session->count * units * BLOCK_MIN).text, strerror(errno));
        if (settings->holes.count > 0)
            model_divide(&session->models[i], settings->holes.items, settings->holes.count);
        session->refusals[i] = 0;
    }
    if (shows_columns(session))
        columns_print_heading(session->models);
}

static void close_models(struct session *session)
{
    if (session->count > 0 && shows_columns(session))
        columns_print_summary(session->models, session->refusals);
    while (session->count > 0)
        model_close(&session->models[--session->count]);
}

static void show(struct session *session, const struct step *step, const struct outcome *outcomes)
{
    if (session->settings->json)
        sim_print_json(step, outcomes, session->models, session->count);
    else if (session->settings->compare)
        columns_print_step(step, outcomes, session->models);
    else
        session->reader.script.dialect->print(&session->reader.script, step, outcomes,
                                              session->models);
    for (size_t i = 0; session->interactive && i < session->count; i++)
        bar_print(&session->models[i]);
}

static void apply(struct session *session, struct step step)
{
    if (session->count == 0)
        open_models(session);
    /* A request's own policy would make the columns alike. */
    step.has_policy &= !session->settings->compare;
    struct outcome outcomes[POLICY_COUNT];
    for (size_t i = 0; i < session->count; i++) {
        outcomes[i] = step_apply(&step, &session->models[i], session->settings->granule);
        session->refusals[i] += !outcomes[i].ok;
    }
    show(session, &step, outcomes);
    session->has_run = true;
    session->has_answered |= step.kind == STEP_LIST || session->refusals[0] > 0;
}

static void run_steps(struct session *session)
{
    for (size_t i = 0; i < session->reader.script.steps.count; i++) {
        const struct step *const step = &session->reader.script.steps.items[i];
        if (step->kind == STEP_QUIT)
            session->quit = true;
        else if (step->kind == STEP_RESTART)
            close_models(session);
        else if (step->kind != STEP_HELP)
            apply(session, *step);
        else if (session->interactive)
            script_print_help(&session->reader.script);
    }
}

static bool next_line(const struct session *session, struct lines *lines)
{
    if (session->quit || session->reader.script.abandoned || ferror(stdout))
        return false;
    if (!session->interactive)
        return lines_next(lines);
    fputs(script_is_waiting(&session->reader.script) ? PROMPT_FOR_NUMBER : PROMPT, stdout);
    const bool more = lines_next(lines);
    if (!more || lines->unfinished)
        putchar('\n');
    return more;
}

static _Noreturn void refuse_foreign(const char *name, const struct lines *lines)
{
    if (lines->foreign != foreign_binary)
        die("%s: this is %s", name, lines->foreign);
    die("%s: this is %s, not a script: \"%.*s\"", name, lines->foreign,
        unicode_cut(lines->text, lines->length, QUOTED_START), lines->text);
}

static void read_lines(struct session *session, struct lines *lines)
{
    while (next_line(session, lines)) {
        if (lines->number == 1 && lines->foreign != NULL && !reader_is_command(lines->text))
            refuse_foreign(session->reader.script.name, lines);
        reader_take_line(&session->reader, lines->text, lines->number);
        run_steps(session);
    }
}

/* A run that printed nothing says why. False if there was nothing to run. */
static bool explain_silence(const struct session *session)
{
    const struct script *const script = &session->reader.script;
    if (session->interactive)
        return true;
    if (!session->has_run && session->reader.skipped_lines > 0) {
        complain("%s: no line is a command; 'fitalloc sim --help' lists them, and --holes reads "
                 "bare sizes",
                 script->name);
        return false;
    }
    if (session->has_run && !session->has_answered && script->dialect == &named_dialect &&
        !session->settings->json && !session->settings->compare)
        complain("%s: every command succeeded; add STAT to show the layout", script->name);
    return true;
}

int sim_run(const struct sim_settings *settings, int descriptor, const char *name)
{
    struct session session = {
        .settings = settings,
        .interactive = !settings->json && isatty(descriptor) && isatty(STDOUT_FILENO),
        .reader = {.script = script_of(name, settings), .typed = isatty(descriptor)},
    };
    struct script *const script = &session.reader.script;
    if (session.interactive) {
        if (script->dialect == NULL)
            fputs("Your first command picks one of three dialects. ", stdout);
        puts("\"help\" lists the commands again.\n");
        script_print_help(script);
    }
    struct lines lines;
    lines_start(&lines, descriptor, NULL, 0);
    lines.tied = stdout;
    read_lines(&session, &lines);
    if (lines.error != NULL)
        complain("cannot read %s: %s", name, lines.error);
    lines_finish(&lines);
    script_finish(script);
    close_models(&session);
    const bool understood = lines.error == NULL && script->malformed_lines == 0;
    return understood && explain_silence(&session) ? STATUS_OK : STATUS_FAILED;
}
