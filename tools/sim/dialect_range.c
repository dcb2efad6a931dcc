/* m, f and q: blocks without names, freed by range. Numbers may follow on later lines. */
#include "sim/put.h"
#include "sim/script.h"

#include <ctype.h>
#include <inttypes.h>

#define LONG_NAMES "malloc free"

/* 'm' or 'f' if the word is that command, perhaps with its first number attached; else 0. */
static int command_letter(struct slice word)
{
    const int letter = tolower((unsigned char)word.start[0]);
    if (word_is_among(word, LONG_NAMES))
        return letter;
    int64_t number;
    if (letter != 'm' && letter != 'f')
        return 0;
    const struct slice attached = {word.start + 1, word.length - 1};
    return attached.length == 0 || word_to_number(attached, &number) ? letter : 0;
}

static bool recognises(const char *text)
{
    return command_letter(words_peek(text)) != 0;
}

static const char *what_is_wanted(const struct pending *pending)
{
    if (pending->step.kind == STEP_ALLOCATE)
        return "m needs a whole number as its size";
    return pending->wants == PENDING_OFFSET ? "f needs a whole number as its offset"
                                            : "f needs a whole number as its size";
}

static void interrupt(struct script *script)
{
    struct pending *const pending = &script->pending;
    if (script_is_waiting(script))
        script_reject(script, pending->step.line, "%s", what_is_wanted(pending));
    pending->wants = PENDING_NOTHING;
}

static void take_offset(struct script *script, int64_t offset)
{
    struct pending *const pending = &script->pending;
    pending->step.offset = offset;
    pending->wants = PENDING_SIZE;
    if (offset >= 0)
        return;
    /* It is refused at once, so a script may leave its size out. */
    pending->step.text = must_format("f %" PRId64, offset);
    script_add(script, pending->step);
    pending->wants = PENDING_SPARE_SIZE;
}

static void take_size(struct script *script, int64_t size)
{
    struct step step = script->pending.step;
    step.size = size;
    step.text = step.kind == STEP_ALLOCATE
                    ? must_format("m %" PRId64, size)
                    : must_format("f %" PRId64 " %" PRId64, step.offset, size);
    script_add(script, step);
    script->pending.wants = PENDING_NOTHING;
}

static bool reject(struct script *script, struct slice word, bool is_number)
{
    const char *const wanted = script_is_waiting(script) ? what_is_wanted(&script->pending) : NULL;
    script->pending.wants = PENDING_NOTHING;
    if (wanted != NULL)
        return script_reject_word(script, wanted, word);
    if (is_number)
        return script_reject(script, script->line, "no m or f is waiting for the number %.*s",
                             QUOTED(word));
    return script_reject_command(script, word);
}

static bool read_word(struct script *script, const char **rest)
{
    struct pending *const pending = &script->pending;
    /* In "m 4 m 5", the second m is no unit. */
    const char *after = *rest;
    words_next(&after);
    const struct slice word =
        slice_is(words_peek(after), "m") ? words_next(rest) : words_next_size(rest);
    const int letter = command_letter(word);
    if (letter != 0) {
        if (script_is_waiting(script) && pending->step.line == script->line)
            return reject(script, word, false);
        interrupt(script);
        *pending = (struct pending){
            .wants = letter == 'm' ? PENDING_SIZE : PENDING_OFFSET,
            .step = {.kind = letter == 'm' ? STEP_ALLOCATE : STEP_FREE, .line = script->line},
        };
        if (!word_is_among(word, LONG_NAMES))
            *rest = word.start + 1;
        return true;
    }
    int64_t number = 0;
    const bool is_number = word_to_number(word, &number);
    if (!is_number || pending->wants == PENDING_NOTHING)
        return reject(script, word, is_number);
    if (pending->wants == PENDING_OFFSET)
        take_offset(script, number);
    else if (pending->wants == PENDING_SIZE)
        take_size(script, number);
    else
        pending->wants = PENDING_NOTHING;
    return true;
}

static void print(const struct script *script, const struct step *step,
                  const struct outcome *outcome, const struct model *model)
{
    (void)script;
    printf("%-*s %-8s ", (int)COMMAND_COLUMNS, step->text, outcome->ok ? "ok" : "refused");
    size_t rover = 0;
    if (model_rover(model, &rover))
        printf("rover %-4zu holes", rover);
    else
        put_text("rover none holes none");
    for (struct partition hole = {0}; model_walk_holes(model, &hole);) {
        put_number(" ", hole.start);
        put_number("+", hole.size);
    }
    if (!outcome->ok)
        printf("  (%s)", outcome->reason);
    else if (step->kind == STEP_ALLOCATE)
        printf("  (placed at %zu)", outcome->hole.start);
    put_text("\n");
}

const struct dialect range_dialect = {
    .default_size = 1000,
    .commands = "m, f and q",
    .quit = "q",
    .help = "Ranges:\n"
            "  m SIZE                  allocate\n"
            "  f OFFSET SIZE           free any range that is wholly allocated\n"
            "  q                       quit\n",
    .recognises = recognises,
    .read = read_word,
    .interrupt = interrupt,
    .print = print,
};
