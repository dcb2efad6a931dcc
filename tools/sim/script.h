/* Turning a script's lines into steps. Its first command decides the dialect. */
#ifndef FITALLOC_TOOLS_SIM_SCRIPT_H
#define FITALLOC_TOOLS_SIM_SCRIPT_H

#include "sim/step.h"
#include "sim/words.h"
#include "support/allocate.h"

struct script;

struct dialect {
    size_t default_size;  /* 0 if the script must give one */
    const char *commands; /* as a message lists them */
    const char *quit;
    const char *help;
    /* Whether a script of this dialect could start with this text. */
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

/* Start from a zeroed one with a name, and with the size and policy that the flags give. */
struct script {
    const char *name;
    size_t size; /* 0 until it is known */
    bool has_policy;
    enum policy policy;

    const struct dialect *dialect; /* NULL until it is known */
    size_t line;
    size_t malformed_lines;
    bool abandoned; /* nothing that follows could be run */
    bool has_header;
    struct pending pending;
    ARRAY_OF(struct step) steps; /* that the last line completed; none if it was malformed */
};

/* Whether a command has begun whose numbers are still to come. */
static inline bool script_is_waiting(const struct script *script)
{
    return script->pending.wants == PENDING_OFFSET || script->pending.wants == PENDING_SIZE;
}

void script_read_line(struct script *script, const char *text, size_t line);

/* Reports a command that the end has cut short, and frees the steps. */
void script_finish(struct script *script);

void script_print_help(const struct script *script);

/* For the dialects. The script takes over the step's strings. */
void script_add(struct script *script, struct step step);

/* These report a line, and return false. */
bool script_reject(struct script *script, size_t line, const char *format, ...) PRINTF_LIKE(3, 4);
bool script_reject_word(struct script *script, const char *wanted, struct slice word);
bool script_reject_command(struct script *script, struct slice word);

#endif
