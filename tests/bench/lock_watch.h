/* Included before every file of the library's watched copy. */
#include <stdbool.h>

void lock_watch(bool held);
#define ARENA_LOCK_WATCH(held) lock_watch(held)
