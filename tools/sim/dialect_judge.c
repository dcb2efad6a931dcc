/* The online judges' format: an algorithm and a size, then SN/PID/OP/SIZE requests. */
#include "sim/put.h"
#include "sim/script.h"
#include "support/message.h"

#include <inttypes.h>

enum field {
    FIELD_SERIAL,
    FIELD_PID,
    FIELD_OPERATION,
    FIELD_SIZE,
    FIELD_COUNT
};
enum operation {
    OPERATION_ALLOCATE = 1,
    OPERATION_FREE
};

/* They are numbered from 1. */
static const enum policy algorithms[] = {POLICY_FIRST, POLICY_BEST, POLICY_WORST, POLICY_NEXT};

static bool is_request(const char *text)
{
    int64_t serial;
    return word_to_number(words_next(&text), &serial) && slice_is(words_peek(text), "/");
}

static bool word_to_algorithm(struct slice word, enum policy *policy)
{
    int64_t number = 0;
    if (!word_to_number(word, &number) || number < 1 || number > (int64_t)COUNT_OF(algorithms))
        return false;
    *policy = algorithms[number - 1];
    return true;
}

static bool recognises(const char *text)
{
    enum policy policy;
    return is_request(text) || word_to_algorithm(words_peek(text), &policy);
}

static void interrupt(struct script *script)
{
    if (script->pending.wants == PENDING_SIZE && !script->abandoned)
        script_reject(script, script->pending.step.line,
                      "the memory size must follow the algorithm");
    script->pending.wants = PENDING_NOTHING;
}

static bool read_memory_size(struct script *script, struct slice word)
{
    int64_t size = 0;
    if (!word_to_number(word, &size) || size <= 0)
        return script_reject_word(script, "the memory size must be a whole number above 0", word);
    if (!script_set_size(script, size))
        return false;
    script->pending.wants = PENDING_NOTHING;
    script->has_header = true;
    return true;
}

/* The flags win over the header. */
static bool read_header(struct script *script, struct slice word)
{
    if (script->pending.wants == PENDING_SIZE)
        return read_memory_size(script, word);
    enum policy policy = POLICY_NEXT;
    word_to_algorithm(word, &policy);
    if (!script->settings->has_policy)
        script->policy = policy;
    script->pending = (struct pending){.wants = PENDING_SIZE, .step.line = script->line};
    return true;
}

/* Returns how many there were, or 0 after a message. */
static size_t read_fields(struct script *script, const char **rest, int64_t *fields)
{
    for (size_t count = 1;; count++) {
        const struct slice word = words_next(rest);
        int64_t *const field = &fields[count - 1];
        if (!word_to_number(word, field))
            return script_reject_word(script, "SN/PID/OP/SIZE needs four whole numbers", word);
        if (count <= FIELD_OPERATION && (*field < 0 || *field >= NUMBER_LIMIT))
            return script_reject_word(script, "SN and PID need 18 digits at most and no minus",
                                      word);
        if (count == FIELD_COUNT || !slice_is(words_peek(*rest), "/"))
            return count;
        words_next(rest);
    }
}

static bool read_request(struct script *script, const char **rest)
{
    int64_t fields[FIELD_COUNT] = {0};
    const struct slice first = words_peek(*rest);
    const size_t count = read_fields(script, rest, fields);
    const int64_t operation = fields[FIELD_OPERATION];
    if (count == 0)
        return false;
    if (count == 1)
        return script_reject_bare_number(script, first);
    /* A free has no use for its size. */
    if (count < FIELD_COUNT && operation != OPERATION_FREE)
        return script_reject(script, script->line, "SN/PID/OP/SIZE needs four numbers, got %zu",
                             count);
    if (operation != OPERATION_ALLOCATE && operation != OPERATION_FREE)
        return script_reject(script, script->line,
                             "OP must be 1 (allocate) or 2 (free), got %" PRId64, operation);
    script_add(script, (struct step){
                           .kind = operation == OPERATION_FREE ? STEP_RELEASE : STEP_ALLOCATE,
                           .text = must_format("%" PRId64 "/%" PRId64 "/%" PRId64 "/%" PRId64,
                                               fields[FIELD_SERIAL], fields[FIELD_PID], operation,
                                               fields[FIELD_SIZE]),
                           .name = must_format("%" PRId64, fields[FIELD_PID]),
                           .serial = fields[FIELD_SERIAL],
                           .size = fields[FIELD_SIZE],
                       });
    return true;
}

static bool read_item(struct script *script, const char **rest)
{
    if (!script->has_header && !is_request(*rest))
        return read_header(script, words_next(rest));
    if (script->size == 0) {
        script->abandoned = true;
        return script_reject(script, script->line,
                             "requests must follow an algorithm from 1 to 4 and a memory size; "
                             "add them, or give --policy and --size");
    }
    interrupt(script);
    script->has_header = true;
    return read_request(script, rest);
}

/* Standard output has the judge's lines and nothing else. */
static void print(const struct script *script, const struct step *step,
                  const struct outcome *outcome, const struct model *model)
{
    put_number("", (uint64_t)step->serial);
    for (struct partition part = {0}; model_walk(model, &part);) {
        put_number("/", part.start);
        put_number("-", part.start + part.size - 1);
        put_text(part.used ? ".1." : ".0");
        if (part.used)
            put_text(part.owner);
    }
    put_text("\n");
    if (!outcome->ok)
        complain("%s:%zu: %s: refused: %s", script->name, step->line, step->text, outcome->reason);
}

const struct dialect judge_dialect = {
    .commands = "SN/PID/OP/SIZE",
    .quit = "quit",
    .help = "Judge format:\n"
            "  ALGORITHM SIZE          once: 1 first, 2 best, 3 worst or 4 next fit\n"
            "  SN/PID/OP/SIZE          OP 1 allocates, and 2 frees that PID\n",
    .recognises = recognises,
    .read = read_item,
    .interrupt = interrupt,
    .print = print,
};
