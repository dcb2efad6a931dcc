/* A snap as a subcommand asks for it: by a pid or a path, with its messages printed. */
#ifndef FITALLOC_TOOLS_SNAP_SOURCE_H
#define FITALLOC_TOOLS_SNAP_SOURCE_H

#include "snap/snap.h"

/* The pid that a word stands for, or 0. */
pid_t snap_pid(const char *word);

/* From the core, unless that is NULL. False after a message; else close the snap's dump. */
bool snap_open(struct snap *snap, pid_t pid, const char *core);

/* Copies the dump's file. `input` is as for output_open(). False after a message. */
bool snap_save(const struct dump *dump, const char *path, const char *input);

#endif
