/* Dumps of the process heap. */
#ifndef FITALLOC_OBSERVE_DUMP_DUMP_H
#define FITALLOC_OBSERVE_DUMP_DUMP_H

/* Writes one now to `path`, taken as it is, with or without FITALLOC_DUMP. Returns 0, or an errno
 * value: EDEADLK from a signal handler that has interrupted the allocator. It prints nothing, does
 * not allocate, and leaves errno alone. */
int dump_process_heap(const char *path);

#endif
