/* A subcommand's --help. */
#ifndef FITALLOC_TOOLS_SUPPORT_HELP_H
#define FITALLOC_TOOLS_SUPPORT_HELP_H

#include "support/arguments.h"

void help_print(const struct usage *usage);

#endif
