/* FITALLOC_LEAKS: a scan for unreachable blocks at exit, and keeping the heap fit for one. */
#include "arena/arena.h"
#include "observe/leaks/scan.h"
#include "observe/leaks/verdict.h"
#include "observe/observer.h"
#include "observe/shadow.h"
#include "options/options.h"
#include "os/report.h"

#include <dlfcn.h>

/* From here the engine clears a block more cheaply, since it knows which pages are fresh. */
#define CLEARED_BELOW ((size_t)256 << 10)
/* A parent sees only this much of a status. */
#define STATUS_MASK 0xff

static struct calls below;
static struct suppressions suppressions;
static const void *libc_exit;

/* A forked child answers only for the blocks that it has allocated: its parent reports the others,
 * and the threads that held some of them are gone. */
static uint32_t forks_deep;
static struct shadow depth_at_birth;

static void mark_as_own(const void *payload)
{
    if (forks_deep == 0)
        return;
    uint32_t *const word = shadow_claim(&depth_at_birth, heap_offset(&arena, block_of(payload)));
    if (word != NULL)
        *word = forks_deep;
}

static bool is_own(size_t block_offset)
{
    const uint32_t *const word = shadow_find(&depth_at_birth, block_offset);
    return (word != NULL ? *word : 0) == forks_deep;
}

/* A pointer that an earlier owner left in the block would hide a leak. Reading first leaves
 * untouched pages without memory. Under the guard, junk has done this already. */
static void erase_stale_pointers(void *payload, size_t from)
{
    if (options.check)
        return;
    const uintptr_t base = (uintptr_t)arena.base;
    uintptr_t *const words = payload;
    const size_t count = (block_size(block_of(payload)) - TAG_BYTES) / sizeof *words;
    for (size_t i = align_up(from, sizeof *words) / sizeof *words; i < count; i++) {
        if (words[i] - base < BLOCK_MAX)
            words[i] = 0;
    }
}

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    zeroed |= size >= CLEARED_BELOW && !options.check;
    void *const payload = below.allocate(size, alignment, zeroed);
    if (payload != NULL) {
        erase_stale_pointers(payload, zeroed ? align_down(size, sizeof(uintptr_t)) : 0);
        mark_as_own(payload);
    }
    return payload;
}

static void *resize(void *pointer, size_t size)
{
    /* The calls below deal with a bad pointer. */
    const struct block *const old = heap_used_block(&arena, pointer);
    const size_t old_capacity = old != NULL ? block_size(old) - TAG_BYTES : 0;
    void *const payload = below.resize(pointer, size);
    if (payload == NULL)
        return NULL;
    /* A block that grows by steps within its capacity is not read again at each. */
    if (payload != pointer || block_size(block_of(payload)) - TAG_BYTES != old_capacity)
        erase_stale_pointers(payload, size < old_capacity ? size : old_capacity);
    mark_as_own(payload);
    return payload;
}

static bool start(struct calls *calls)
{
    if (!options.leaks)
        return false;
    report_keep_stderr();
    below = *calls;
    calls->allocate = allocate;
    calls->resize = resize;
    return true;
}

static void ready(void)
{
    /* Plain `exit` may be the program's own stub. */
    libc_exit = dlsym(RTLD_NEXT, "exit");
    if (options.suppressions != NULL)
        suppressions = suppressions_read(options.suppressions);
}

static void after_fork(bool child)
{
    forks_deep += child;
}

/* A program that leaves through _exit() has skipped its own cleaning up, and may be in a signal
 * handler. */
static int finish(enum ending ending, int status)
{
    if (ending != ENDING_EXIT || arena.base == NULL)
        return status;
    struct registers mine;
    registers_of_call(libc_exit, &mine);
    struct leak_scan scan;
    const char *const problem = leak_scan_run(&scan, &mine, is_own);
    if (problem != NULL) {
        report_process("no leak check: %s", problem);
        return status;
    }
    const bool leaks = verdict_report(&scan.graph, &suppressions);
    leak_scan_close(&scan);
    return leaks && (status & STATUS_MASK) == 0 ? (int)options.leaks_exit : status;
}

const struct observer leaks_observer = {
    .start = start, .ready = ready, .after_fork = after_fork, .finish = finish};
