/* Gives the engine the memory for the process's arena and its index. Under the arena lock. */
#ifndef FITALLOC_PROCESS_HOST_H
#define FITALLOC_PROCESS_HOST_H

#include "core/heap.h"

/* Sets up `arena`, empty. False if the system has no memory for it. */
bool host_start(void);

#endif
