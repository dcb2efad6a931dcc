/* Memory from the kernel. These calls leave errno alone, but for memory_map_file(). */
#ifndef FITALLOC_OS_MEMORY_H
#define FITALLOC_OS_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* No platform has smaller pages. */
#define SMALLEST_PAGE ((size_t)4096)

size_t memory_page_size(void);

/* Zeroed, readable and writable, or NULL. A dump counts it among the library's own tables. */
void *memory_map(size_t size);

/* Shared and writable, or else private and read-only. NULL, with errno set, on failure. */
void *memory_map_file(int descriptor, size_t offset, size_t size, bool shared);

void memory_unmap(void *address, size_t size);

/* Gives whole pages back; they read as zero afterwards. It fails on locked memory. */
bool memory_discard(void *address, size_t size);

/* Likewise for locked pages, on a kernel that can. */
bool memory_discard_locked(void *address, size_t size);

/* Whether the page that holds `address` is locked, or the system will not say. */
bool memory_is_locked(const void *address);

/* As memory_discard(), for the whole pages between two addresses. */
bool memory_discard_between(const char *start, const char *end);

void memory_prefer_huge_pages(void *address, size_t size, bool prefer);

/* One call instead of a fault for each page. An older kernel refuses it, which does no harm. */
void memory_populate(void *address, size_t size);

/* The pages read as zero in a forked child. */
void memory_wipe_on_fork(void *address, size_t size);

/* As mprotect(). */
bool memory_protect(void *address, size_t size, int protection);

/* Any use of the pages faults. */
void memory_forbid(void *address, size_t size);

/* Sets the low bit of one byte of `resident` for each page that is in memory. */
bool memory_residency(const void *address, size_t size, unsigned char *resident);

#endif
