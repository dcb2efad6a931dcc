#include "support/arguments.h"

#include "os/parse.h"
#include "support/allocate.h"
#include "support/command.h"
#include "support/help.h"
#include "support/message.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void usage_error(const struct usage *usage, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vcomplain(format, values);
    va_end(values);
    fprintf(stderr, "Try 'fitalloc %s --help'.\n", usage->name);
    exit(STATUS_USAGE);
}

struct arguments arguments_of(const struct usage *usage, int argc, char **argv)
{
    (void)argc; /* argv ends in NULL */
    return (struct arguments){
        .operands = argv + 1, .before_dashes = -1, .usage = usage, .unread = argv + 1};
}

/* Whether `word` names the flag. If so, `attached` is the value within the word, or NULL. */
static bool names_flag(const char *word, const struct flag *flag, const char **attached)
{
    if (word[1] != '-') {
        *attached = word[2] != '\0' ? word + 2 : NULL;
        return word[1] == flag->letter;
    }
    const char *const name = word + 2;
    const size_t length = strcspn(name, "=");
    *attached = name[length] == '=' ? name + length + 1 : NULL;
    return strlen(flag->name) == length && memcmp(flag->name, name, length) == 0;
}

static void read_value(struct arguments *arguments, const struct flag *flag)
{
    if (flag->argument == NULL && arguments->value != NULL)
        usage_error(arguments->usage, "--%s takes no value", flag->name);
    if (flag->argument == NULL || flag->optional || arguments->value != NULL)
        return;
    /* Taking the next flag for a forgotten value would write files named "--stats". */
    if (*arguments->unread == NULL || strncmp(*arguments->unread, "--", 2) == 0)
        usage_error(arguments->usage, "--%s needs a value: %s", flag->name, flag->argument);
    arguments->value = *arguments->unread++;
}

static void read_flag(struct arguments *arguments, const char *word)
{
    const struct usage *const usage = arguments->usage;
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
        help_print(usage);
        leave(STATUS_OK);
    }
    for (int i = 0; usage->flags != NULL && usage->flags[i].name != NULL; i++) {
        if (names_flag(word, &usage->flags[i], &arguments->value)) {
            arguments->flag = i;
            read_value(arguments, &usage->flags[i]);
            return;
        }
    }
    usage_error(usage, "%s has no flag %s", usage->name, word);
}

bool arguments_next(struct arguments *arguments)
{
    bool flags_over = false;
    while (*arguments->unread != NULL) {
        char *const word = *arguments->unread++;
        if (flags_over || word[0] != '-' || word[1] == '\0') {
            arguments->operands[arguments->operand_count++] = word;
            flags_over |= arguments->usage->operand_ends_flags;
        } else if (strcmp(word, "--") == 0) {
            arguments->before_dashes = arguments->operand_count;
            flags_over = true;
        } else {
            read_flag(arguments, word);
            return true;
        }
    }
    arguments->operands[arguments->operand_count] = NULL;
    return false;
}

void arguments_expect(const struct arguments *arguments, int least, int most, const char *what)
{
    const struct usage *const usage = arguments->usage;
    if (arguments->operand_count < least)
        usage_error(usage, "%s needs %s", usage->name, what);
    if (arguments->operand_count > most)
        usage_error(usage, "%s takes %s; \"%s\" is one argument too many", usage->name, what,
                    arguments->operands[most]);
}

void argument_refuse(const struct arguments *arguments, const char *problem)
{
    usage_error(arguments->usage, "--%s \"%s\" %s", arguments->usage->flags[arguments->flag].name,
                arguments->value, problem);
}

size_t argument_size(const struct arguments *arguments)
{
    size_t bytes = 0;
    if (!parse_size(arguments->value, &bytes))
        argument_refuse(arguments, "is not a size such as 4096, 64K or 1.5G");
    return bytes;
}

uint64_t argument_count(const struct arguments *arguments)
{
    uint64_t count = 0;
    if (!parse_count(arguments->value, &count))
        argument_refuse(arguments, "is not a whole number");
    return count;
}

enum policy argument_policy(const struct arguments *arguments)
{
    enum policy policy = POLICY_NEXT;
    if (!parse_policy(arguments->value, &policy))
        argument_refuse(arguments, must_format("is not %s", policy_choices()));
    return policy;
}
