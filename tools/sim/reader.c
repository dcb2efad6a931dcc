#include "sim/reader.h"

#include "input/spaces.h"

#include <stdio.h>
#include <string.h>

/* Complaints about the lines before the first command wait, since a prompt may yet show that they
 * were a banner. */
#define MOST_HELD 100

static void note_evidence(struct reader *reader, enum evidence evidence)
{
    if (reader->typed || reader->evidence >= evidence)
        return;
    reader->evidence = evidence;
    script_forget_problems(&reader->script, 0);
}

static void offer_size(struct script *script, int64_t size)
{
    script->offered_size = (size_t)size;
    if (script->offered_size > MODEL_MAX_UNITS)
        script_set_size(script, size);
}

static void start_run(struct reader *reader, int64_t size)
{
    struct script *const script = &reader->script;
    if (script->dialect != NULL)
        script_restart(script);
    reader->run = (struct pasted_run){.launched = true};
    offer_size(script, size);
}

/* False if it is not a shell's line. */
static bool take_shell_line(struct reader *reader, const char *text)
{
    const struct shell_line shell = transcript_shell_line(text);
    if (shell.found)
        note_evidence(reader, EVIDENCE_SHELL);
    if (shell.starts_program &&
        (shell.size > 0 || reader->run.ended || reader->script.dialect == NULL))
        start_run(reader, shell.size);
    return shell.found;
}

/* The line that started the program knows better than these. False if it gives no size. */
static bool take_announced_size(struct reader *reader, const char *text)
{
    struct script *const script = &reader->script;
    const int64_t size = script->dialect == NULL ? transcript_announced_size(text) : 0;
    if (size > 0 && script->offered_size == 0)
        offer_size(script, size);
    return size > 0;
}

/* "# ./allocator 50" is a comment or root's prompt, and a lone number may answer a question. */
static void note_possible_size(struct reader *reader, const char *text)
{
    const char *rest = text;
    int64_t size = 0;
    if (*skip_spaces(text) == '#' && strstr(text, "./") != NULL)
        size = transcript_shell_line(text).size;
    else if (!word_to_number(words_next_size(&rest), &size) || words_peek(rest).length > 0)
        return;
    if (size > 0 && size <= (int64_t)MODEL_MAX_UNITS)
        reader->run.possible_size = (size_t)size;
}

/* Output can read as a command: a menu's "QUIT", or "Release successful" in answer to RL. */
static bool is_echo(const struct reader *reader, const char *text)
{
    const struct script *const script = &reader->script;
    const struct pasted_run *const run = &reader->run;
    if (script->steps.count == 0 || script->steps.items[0].kind == STEP_ALLOCATE)
        return false;
    return run->in_menu || (run->awaits_answer && script->steps.items[0].kind == run->asked &&
                            words_peek(text).length > strlen("STAT"));
}

static void note_command(struct reader *reader, const char *text, bool prompted)
{
    struct script *const script = &reader->script;
    struct pasted_run *const run = &reader->run;
    run->in_menu = false;
    if (script->steps.count == 0) {
        run->awaits_answer &= !prompted && words_peek(text).length == 0;
        return;
    }
    run->awaits_answer = prompted;
    run->asked = script->steps.items[script->steps.count - 1].kind;
    if (run->asked == STEP_QUIT && run->launched && !reader->typed) {
        run->ended = true;
        script->steps.count--;
    }
}

static void note_prompt(struct reader *reader, const char *text)
{
    snprintf(reader->prompt, sizeof reader->prompt, "%.*s", (int)strcspn(text, ">:$") + 1, text);
}

/* Whether a line that is no command has another place in a pasted session. */
static bool explains(struct reader *reader, const char *text, const char *command, bool prompted)
{
    if (take_shell_line(reader, text) || take_announced_size(reader, command))
        return true;
    const bool in_banner = reader->script.dialect == NULL;
    if (transcript_is_usage(command))
        reader->run.in_menu |= in_banner || reader->evidence != EVIDENCE_NONE;
    else if (slice_is(words_peek(command), "rq"))
        reader->run.in_menu |= in_banner && reader->evidence == EVIDENCE_SHELL;
    /* Output such as ">> done" has a prompt's shape, but not its text. */
    prompted &= strncmp(skip_spaces(text), reader->prompt, strlen(reader->prompt)) == 0;
    /* Output follows a prompt only where the commands came from a file. */
    return transcript_is_output(command, prompted ? EVIDENCE_NONE : reader->evidence);
}

void reader_take_line(struct reader *reader, const char *text, size_t line)
{
    struct script *const script = &reader->script;
    script_start_line(script, line);
    if (reader->run.ended) {
        take_shell_line(reader, text);
        return;
    }
    const char *command = text;
    const bool prompted = transcript_skip_prompts(&command);
    if (prompted)
        note_evidence(reader, EVIDENCE_PROMPTS);
    if (script->dialect == NULL) {
        if (script->offered_size == 0 && reader->evidence != EVIDENCE_NONE)
            script->offered_size = reader->run.possible_size;
        note_possible_size(reader, command);
    }

    const struct script before = *script;
    const bool understood = script_read(script, command);
    if (understood && (prompted || !is_echo(reader, command))) {
        note_command(reader, command, prompted);
        if (prompted && reader->prompt[0] == '\0')
            note_prompt(reader, skip_spaces(text));
    } else {
        /* It is judged as if it had not been read, and read again if it is a mistake. */
        script_undo(script, &before);
        if (understood || explains(reader, text, command, prompted))
            reader->skipped_lines++;
        else
            script_read(script, command);
    }
    if (script->dialect != NULL || reader->typed || reader->evidence == EVIDENCE_PROMPTS ||
        script->problems.count >= MOST_HELD || script->malformed_lines > 0)
        script_report_problems(script);
}

bool reader_is_command(const char *text)
{
    transcript_skip_prompts(&text);
    return named_dialect.recognises(text) || range_dialect.recognises(text) ||
           judge_dialect.recognises(text);
}
