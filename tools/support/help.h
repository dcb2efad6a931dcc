/* A subcommand's --help. */
#ifndef FITALLOC_TOOLS_SUPPORT_HELP_H
#define FITALLOC_TOOLS_SUPPORT_HELP_H

#include <stdbool.h>

struct flag {
    const char *name;     /* without the dashes */
    const char *argument; /* "PATH" if it takes a value, else NULL */
    const char *help;
    const char *(*choices)(void); /* optional: the values that it takes, which go before the help */
    char letter;                  /* its short form, or 0 */
    bool optional; /* the value may be left out, so it can only be given as --name=VALUE */
};

struct usage {
    const char *name;         /* "show" */
    const char *synopsis;     /* "[--json] DUMP"; '\n' parts several forms */
    const char *description;  /* wrapped by its author, without a final newline */
    const struct flag *flags; /* ends with a NULL name; NULL for none */
    const char *epilogue;     /* printed after the flags; may be NULL */
    bool operand_ends_flags;  /* for a program's command line, whose flags are its own */
};

void help_print(const struct usage *usage);

/* "one of next, first, ...", from the engine's table. */
const char *policy_choices(void);

#endif
