/* The slack: idle pages that a program which keeps replacing its blocks has been seen to need. A
 * returned page that has to come back, while others lie idle in holes that do not suit, went in
 * vain. `live` is the live data now. */
#ifndef FITALLOC_ARENA_SLACK_H
#define FITALLOC_ARENA_SLACK_H

#include <stddef.h>

/* None once the program has freed much. It needs no lock, and is then only roughly right. */
size_t slack_bytes(size_t live);

/* These are for the holder of the arena lock. The first is told of all blocks that are taken. */
void slack_note_taken(size_t bytes, size_t live);
void slack_learn(size_t refaulted, size_t live);
void slack_decay(void);

#endif
