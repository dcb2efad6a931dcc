#include "sim/session.h"

#include "input/lines.h"
#include "sim/bar.h"
#include "sim/columns.h"
#include "sim/json.h"
#include "sim/script.h"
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
    struct script script;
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
    const bool compare = session->settings->compare;
    const size_t units = session->script.size;
    session->count = compare ? POLICY_COUNT : 1;
    for (size_t i = 0; i < session->count; i++) {
        if (!model_open(&session->models[i], units,
                        compare ? (enum policy)i : session->script.policy))
            die("a memory of %zu units needs %s of address space: %s; use a smaller size, or "
                "raise ulimit -v",
                units, size_text(session->count * units * BLOCK_MIN).text, strerror(errno));
    }
    if (shows_columns(session))
        columns_print_heading(session->models);
}

static void show(struct session *session, const struct step *step, const struct outcome *outcomes)
{
    if (session->settings->json)
        sim_print_json(step, outcomes, session->models, session->count);
    else if (session->settings->compare)
        columns_print_step(step, outcomes, session->models);
    else
        session->script.dialect->print(&session->script, step, outcomes, session->models);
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
}

static void run_steps(struct session *session)
{
    for (size_t i = 0; i < session->script.steps.count; i++) {
        const struct step *const step = &session->script.steps.items[i];
        if (step->kind == STEP_QUIT)
            session->quit = true;
        else if (step->kind != STEP_HELP)
            apply(session, *step);
        else if (session->interactive)
            script_print_help(&session->script);
    }
}

static bool next_line(const struct session *session, struct lines *lines)
{
    if (session->quit || session->script.abandoned || ferror(stdout))
        return false;
    if (!session->interactive)
        return lines_next(lines);
    fputs(script_is_waiting(&session->script) ? PROMPT_FOR_NUMBER : PROMPT, stdout);
    const bool more = lines_next(lines);
    if (!more || lines->unfinished)
        putchar('\n');
    return more;
}

static void finish(struct session *session)
{
    script_finish(&session->script);
    if (session->count > 0 && shows_columns(session))
        columns_print_summary(session->models, session->refusals);
    for (size_t i = 0; i < session->count; i++)
        model_close(&session->models[i]);
}

int sim_run(const struct sim_settings *settings, int descriptor, const char *name)
{
    struct session session = {
        .settings = settings,
        .interactive = !settings->json && isatty(descriptor) && isatty(STDOUT_FILENO),
        .script = {.name = name,
                   .size = settings->size,
                   .has_policy = settings->has_policy,
                   .policy = settings->policy},
    };
    if (session.interactive) {
        puts(
            "Your first command picks one of three dialects. \"help\" lists the commands again.\n");
        script_print_help(&session.script);
    }
    struct lines lines;
    lines_start(&lines, descriptor, NULL, 0);
    lines.tied = stdout;
    while (next_line(&session, &lines)) {
        script_read_line(&session.script, lines.text, lines.number);
        run_steps(&session);
    }
    if (lines.error != NULL)
        complain("cannot read %s: %s", name, lines.error);
    lines_finish(&lines);
    finish(&session);
    return lines.error != NULL || session.script.malformed_lines > 0 ? STATUS_FAILED : STATUS_OK;
}
