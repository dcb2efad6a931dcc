/* A subcommand's flags and operands, its --help and its usage errors.
 *
 *     enum { FLAG_JSON, FLAG_OUTPUT, FLAG_COUNT };
 *     static const struct flag flags[FLAG_COUNT + 1] = {
 *         [FLAG_JSON] = {.name = "json", .help = "print JSON"},
 *         [FLAG_OUTPUT] = {.name = "output", .letter = 'o', .argument = "FILE", .help = "..."},
 *     };
 *
 *     struct arguments arguments = arguments_of(&usage, argc, argv);
 *     while (arguments_next(&arguments))
 *         switch (arguments.flag) { ... }
 *     arguments_expect(&arguments, 1, 1, "a dump");
 */
#ifndef FITALLOC_TOOLS_SUPPORT_ARGUMENTS_H
#define FITALLOC_TOOLS_SUPPORT_ARGUMENTS_H

#include "core/policy.h"
#include "os/text.h"
#include "support/help.h"

#include <stdint.h>

struct arguments {
    int flag;          /* the index in usage->flags of the flag just read */
    const char *value; /* its value, or NULL */
    /* Once arguments_next() has returned false: */
    char **operands; /* ends in NULL */
    int operand_count;
    int before_dashes; /* how many of the operands stood before "--", or -1 if there was none */

    const struct usage *usage;
    char **unread;
};

/* argv[0] is the subcommand's name. argv is rearranged. */
struct arguments arguments_of(const struct usage *usage, int argc, char **argv);

/* Reads the next flag; false when there are no more. Flags and operands may be mixed. Exits after
 * --help, or after a usage error. */
bool arguments_next(struct arguments *arguments);

/* A usage error unless there are from `least` to `most` operands. `what` is "a dump", say. */
void arguments_expect(const struct arguments *arguments, int least, int most, const char *what);

/* The value of the flag just read, or a usage error. */
size_t argument_size(const struct arguments *arguments);
uint64_t argument_count(const struct arguments *arguments);
enum policy argument_policy(const struct arguments *arguments);

/* A usage error about that value. `problem` is "is not a size", say. */
_Noreturn void argument_refuse(const struct arguments *arguments, const char *problem);

/* Says what is wrong and where the help is, then exits with STATUS_USAGE. */
_Noreturn void usage_error(const struct usage *usage, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
