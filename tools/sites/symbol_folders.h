/* --symbols DIR: finding a dump's binaries, or their debug files, by build id. */
#ifndef FITALLOC_TOOLS_SITES_SYMBOL_FOLDERS_H
#define FITALLOC_TOOLS_SITES_SYMBOL_FOLDERS_H

#include "dump/dump.h"
#include "support/arguments.h"

/* For the flags of each command that names sites. */
#define SYMBOLS_FLAG                                                                               \
    {                                                                                              \
        .name = "symbols", .argument = "DIR",                                                      \
        .help = "look below DIR for binaries and debug files, by build id"                         \
    }

/* Takes that flag's value, for all the naming that this process does. It may be given again. */
void symbol_folders_add(const struct arguments *arguments);

/* For each module, the file in those folders that says the most, or NULL if none says more than the
 * one at the module's own path. Release them and the array with free(). */
char **symbol_folders_search(const struct dump *dump);

#endif
