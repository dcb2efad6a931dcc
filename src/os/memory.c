/* The system calls are made directly: a library that wraps mmap() may allocate in its wrapper. */
#include "os/memory.h"

#include "core/numbers.h"
#include "os/table_list.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifndef MADV_DONTNEED_LOCKED
#define MADV_DONTNEED_LOCKED 24
#endif
#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23
#endif

size_t memory_page_size(void)
{
    return (size_t)getpagesize();
}

void *memory_map(size_t size)
{
    const int saved = errno;
    void *const memory = (void *)syscall(SYS_mmap, NULL, size, PROT_READ | PROT_WRITE,
                                         MAP_PRIVATE | MAP_ANONYMOUS, -1L, 0L);
    errno = saved;
    if (memory == MAP_FAILED)
        return NULL;
    table_list_add(memory, size);
    return memory;
}

void *memory_map_file(int descriptor, size_t offset, size_t size, bool shared)
{
    void *const memory =
        (void *)syscall(SYS_mmap, NULL, size, shared ? PROT_READ | PROT_WRITE : PROT_READ,
                        shared ? MAP_SHARED : MAP_PRIVATE, descriptor, offset);
    return memory == MAP_FAILED ? NULL : memory;
}

void memory_unmap(void *address, size_t size)
{
    table_list_remove(address);
    const int saved = errno;
    syscall(SYS_munmap, address, size);
    errno = saved;
}

static bool advise(void *address, size_t size, int advice)
{
    const int saved = errno;
    const bool taken = syscall(SYS_madvise, address, size, advice) == 0;
    errno = saved;
    return taken;
}

bool memory_discard(void *address, size_t size)
{
    return advise(address, size, MADV_DONTNEED);
}

bool memory_discard_locked(void *address, size_t size)
{
    return advise(address, size, MADV_DONTNEED_LOCKED);
}

/* This advice changes nothing that a program can see, and is refused for a locked page. */
bool memory_is_locked(const void *address)
{
    return !advise((void *)align_down((uintptr_t)address, memory_page_size()), memory_page_size(),
                   MADV_COLD);
}

bool memory_discard_between(const char *start, const char *end)
{
    const uintptr_t first = align_up((uintptr_t)start, memory_page_size());
    const uintptr_t last = align_down((uintptr_t)end, memory_page_size());
    return first >= last || memory_discard((void *)first, last - first);
}

void memory_prefer_huge_pages(void *address, size_t size, bool prefer)
{
    advise(address, size, prefer ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

void memory_populate(void *address, size_t size)
{
    advise(address, size, MADV_POPULATE_WRITE);
}

void memory_wipe_on_fork(void *address, size_t size)
{
    advise(address, size, MADV_WIPEONFORK);
}

bool memory_protect(void *address, size_t size, int protection)
{
    const int saved = errno;
    const bool done = syscall(SYS_mprotect, address, size, protection) == 0;
    errno = saved;
    return done;
}

void memory_forbid(void *address, size_t size)
{
    memory_protect(address, size, PROT_NONE);
}

bool memory_residency(const void *address, size_t size, unsigned char *resident)
{
    const int saved = errno;
    const bool known = syscall(SYS_mincore, address, size, resident) == 0;
    errno = saved;
    return known;
}
