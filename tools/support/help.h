/* A subcommand's --help. */
#ifndef FITALLOC_TOOLS_SUPPORT_HELP_H
#define FITALLOC_TOOLS_SUPPORT_HELP_H

#include "support/arguments.h"

void help_print(const struct usage *usage);

/* "one of next, first, ...", from the engine's table. */
const char *policy_choices(void);

#endif
