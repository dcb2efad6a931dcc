/* Turning a script's lines into steps. Its first command decides the dialect. */
#ifndef FITALLOC_TOOLS_SIM_SCRIPT_H
#define FITALLOC_TOOLS_SIM_SCRIPT_H

#include "sim/settings.h"
#include "sim/step.h"
#include "sim/words.h"
#include "support/allocate.h"

struct script;

struct dialect {
    size_t default_size;  /* 0 if the script must give one */
    const char *commands; /* as a message lists them */
    const char *quit;
    const char *help;
    /* Whether a script of this dialect could start with this text. NULL if a flag picks it. */
    bool (*recognises)(const char *text);
    /* Reads the command at *rest, or as much of it as the line has. False if it is malformed. */
    bool (*read)(struct script *script, const char **rest);
    /* Optional. Reports a command that is still waiting for its numbers, and forgets it. */
    void (*interrupt)(struct script *script);
    /* Prints what came of a step, in the dialect's own form. */
    void (*print)(const struct script *script, const struct step *step,
                  const struct outcome *outcome, const struct model *model);
};

extern const struct dialect named_dialect;
extern const struct dialect range_dialect;
extern const struct dialect judge_dialect;
extern const struct dialect holes_dialect;

/* The numbers that a dialect has read of something that may span lines. */
struct pending {
    enum {
        PENDING_NOTHING,
        PENDING_OFFSET,
        PENDING_SIZE,
        PENDING_SPARE_SIZE
    } wants;
    struct step step;
};

struct script {
    const char *name;
    const struct sim_settings *settings;
    size_t size; /* 0 until it is known */
    enum policy policy;
    size_t offered_size; /* stands for the dialect's default, unless it is 0 */

    const struct dialect *dialect; /* NULL until it is known */
    size_t line;
    bool abandoned; /* nothing that follows could be run */
    bool has_header;
    size_t requests; /* by bare sizes */
    struct pending pending;
    ARRAY_OF(struct step) steps; /* that the last line completed; none if it was malformed */
    ARRAY_OF(char *) problems;   /* not reported yet */
    size_t malformed_lines;      /* reported */
};

struct script script_of(const char *name, const struct sim_settings *settings);

/* Whether a command has begun whose numbers are still to come. */
static inline bool script_is_waiting(const struct script *script)
{
    return script->pending.wants == PENDING_OFFSET || script->pending.wants == PENDING_SIZE;
}

/* Drops the last line's steps. */
void script_start_line(struct script *script, size_t line);

/* False if the text is malformed. */
bool script_read(struct script *script, const char *text);

/* Takes back what was read of this line since `before` was copied from the script. */
void script_undo(struct script *script, const struct script *before);

/* Ends a run with a step that says so. What follows is read as a new script. */
void script_restart(struct script *script);

void script_report_problems(struct script *script);
void script_forget_problems(struct script *script, size_t kept);

/* Reports a command that the end has cut short, and frees the steps. */
void script_finish(struct script *script);

void script_print_help(const struct script *script);

/* For the dialects. The script takes over the step's strings. */
void script_add(struct script *script, struct step step);

/* Unless the flags have given one. False, and the script is abandoned, if it is too large. */
bool script_set_size(struct script *script, int64_t size);

/* These add a problem, and return false. */
bool script_reject(struct script *script, size_t line, const char *format, ...) PRINTF_LIKE(3, 4);
bool script_reject_word(struct script *script, const char *wanted, struct slice word);
bool script_reject_command(struct script *script, struct slice word);
bool script_reject_bare_number(struct script *script, struct slice word);

#endif
