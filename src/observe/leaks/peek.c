#include "observe/leaks/peek.h"

#include "core/numbers.h"
#include "os/file.h"
#include "os/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

/* Bits of an entry in /proc/PID/pagemap. */
#define PAGE_PRESENT (UINT64_C(1) << 63)
#define PAGE_SWAPPED (UINT64_C(1) << 62)
#define PAGE_OF_FILE (UINT64_C(1) << 61)

void peek_open(struct peek *peek)
{
    peek->page_map = file_open("/proc/thread-self/pagemap", O_RDONLY, 0);
    peek->memory = file_open("/proc/thread-self/mem", O_RDONLY, 0);
}

void peek_close(struct peek *peek)
{
    if (peek->page_map >= 0)
        file_close(peek->page_map);
    if (peek->memory >= 0)
        file_close(peek->memory);
}

size_t peek_copy(const struct peek *peek, void *to, uintptr_t from, size_t bytes)
{
    const struct iovec local = {to, bytes};
    const struct iovec remote = {(void *)from, bytes};
    ssize_t count = process_vm_readv(gettid(), &local, 1, &remote, 1, 0);
    if (count > 0)
        return (size_t)count;
    const bool unsupported = errno != EFAULT;
    /* Slower, but it reads a page that the program has protected. */
    if (peek->memory >= 0) {
        count = syscall(SYS_pread64, peek->memory, to, bytes, from);
        return count > 0 ? (size_t)count : 0;
    }
    if (!unsupported)
        return 0;
    memcpy(to, (const void *)from, bytes);
    return bytes;
}

static void visit_run(struct peek *peek, uintptr_t start, uintptr_t end, peek_visitor *visit,
                      void *argument)
{
    while (start < end) {
        const size_t wanted = smaller(end - start, sizeof peek->buffer);
        const size_t copied = peek_copy(peek, peek->buffer, start, wanted);
        visit(start, peek->buffer, copied / sizeof(uintptr_t), argument);
        start = copied > 0 ? start + copied : align_up(start + 1, memory_page_size());
    }
}

/* A private page that still belongs to its file has not been written. */
static bool may_be_written(uint64_t entry, bool shared)
{
    return (entry & (PAGE_PRESENT | PAGE_SWAPPED)) != 0 && (shared || (entry & PAGE_OF_FILE) == 0);
}

static bool read_entries(struct peek *peek, size_t first_page, size_t count)
{
    const size_t bytes = count * sizeof *peek->entries;
    return peek->page_map >= 0 && syscall(SYS_pread64, peek->page_map, peek->entries, bytes,
                                          first_page * sizeof *peek->entries) == (long)bytes;
}

void peek_visit(struct peek *peek, uintptr_t start, uintptr_t end, bool shared, peek_visitor *visit,
                void *argument)
{
    const size_t page = memory_page_size();
    start = align_up(start, sizeof(uintptr_t));
    end = align_down(end, sizeof(uintptr_t));
    while (start < end) {
        const size_t first = start / page;
        const size_t count = smaller(align_up(end, page) / page - first, PEEK_PAGES);
        const bool known = read_entries(peek, first, count);
        for (size_t i = 0; known && i < count; i++) {
            if (may_be_written(peek->entries[i], shared))
                continue;
            if (start < (first + i) * page)
                visit_run(peek, start, (first + i) * page, visit, argument);
            start = (first + i + 1) * page;
        }
        const uintptr_t batch_end = smaller((first + count) * page, end);
        visit_run(peek, start, batch_end, visit, argument);
        start = batch_end;
    }
}
