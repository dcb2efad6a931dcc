/* The system calls are made directly: a library that wraps mmap() may allocate in its wrapper. */
#include "os/range.h"

#include "os/memory.h"
#include "os/table_list.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define WRITABLE (PROT_READ | PROT_WRITE)
#define UNCOUNTED (MAP_PRIVATE | MAP_NORESERVE)

static long call_mmap(void *address, size_t size, int protection, int flags)
{
    return syscall(SYS_mmap, address, size, protection, MAP_ANONYMOUS | flags, -1L, 0L);
}

/* An address, or -1. */
static long map(void *address, size_t size, int protection, int flags)
{
    const int saved = errno;
    long result = call_mmap(address, size, protection, flags);
    /* A sandbox may know only the flags that glibc's main arena uses. */
    if (result == -1 && errno != ENOMEM && (flags & MAP_NORESERVE))
        result = call_mmap(address, size, protection, flags & ~MAP_NORESERVE);
    errno = saved;
    return result;
}

void range_unmap(void *address, size_t size)
{
    const int saved = errno;
    syscall(SYS_munmap, address, size);
    errno = saved;
}

/* The address is a hint, which the kernel follows if it can. */
static enum range_result map_exactly(void *address, size_t size, int protection)
{
    const long result = map(address, size, protection, UNCOUNTED);
    if (result == (long)address)
        return RANGE_MAPPED;
    if (result < 0)
        return RANGE_REFUSED;
    range_unmap((void *)result, size);
    return RANGE_OCCUPIED;
}

enum range_result range_map(void *address, size_t size)
{
    const enum range_result result = map_exactly(address, size, WRITABLE);
    if (result == RANGE_MAPPED)
        memory_prefer_huge_pages(address, size, false);
    return result;
}

void *range_map_table(size_t size)
{
    const long result = map(NULL, size, WRITABLE, UNCOUNTED);
    if (result < 0)
        return NULL;
    memory_prefer_huge_pages((void *)result, size, false);
    table_list_add((void *)result, size);
    return (void *)result;
}

bool range_is_vacant(void *address, size_t size)
{
    const enum range_result result = map_exactly(address, size, PROT_NONE);
    if (result == RANGE_MAPPED)
        range_unmap(address, size);
    return result != RANGE_OCCUPIED;
}

bool range_renew(void *address, size_t size)
{
    /* An older kernel unmaps the range before it finds a reason to refuse. */
    if (map(address, size, WRITABLE, UNCOUNTED | MAP_FIXED) < 0)
        return range_map(address, size) == RANGE_MAPPED;
    memory_prefer_huge_pages(address, size, false);
    return true;
}

/* Growing it where it lies must fail, and the error says why. */
bool range_is_one_mapping(void *address, size_t size)
{
    const int saved = errno;
    const bool is_one =
        syscall(SYS_mremap, address, size, size + memory_page_size(), 0L, 0L) == -1 &&
        errno == ENOMEM;
    errno = saved;
    return is_one;
}

bool range_move(void *from, void *to, size_t size)
{
    const int saved = errno;
    const long result =
        syscall(SYS_mremap, from, size, size, MREMAP_MAYMOVE | MREMAP_FIXED | MREMAP_DONTUNMAP, to);
    errno = saved;
    return result == (long)to;
}

/* Shared memory is counted even if it is inaccessible, and then mlockall() cannot bring it in. */
static bool can_map(size_t size, int flags)
{
    const long result = map(NULL, size, PROT_NONE, MAP_SHARED | flags);
    if (result >= 0)
        range_unmap((void *)result, size);
    return result >= 0;
}

bool range_is_promised(size_t size)
{
    return can_map(size, 0);
}

bool range_has_room(size_t size)
{
    return can_map(size, MAP_NORESERVE);
}
