/* FITALLOC_LEAKS: the check at exit, and keeping the heap fit for a scan. */
#include "arena/arena.h"
#include "observe/leaks/callees.h"
#include "observe/leaks/check.h"
#include "observe/leaks/exempt.h"
#include "observe/leaks/signals.h"
#include "observe/leaks/world.h"
#include "observe/observer.h"
#include "observe/sites/sites.h"
#include "options/options.h"
#include "os/report.h"

#include <dlfcn.h>
#include <sys/single_threaded.h>

/* From here the engine clears a block more cheaply, since it knows which pages are fresh. */
#define CLEARED_BELOW ((size_t)256 << 10)
/* A parent sees only this much of a status. */
#define STATUS_MASK 0xff

/* A block's address that the calls below leave in a scratch register would hide its leak, if the
 * thread then sleeps. */
#if __has_attribute(zero_call_used_regs) && (defined(__x86_64__) || defined(__aarch64__))
#define WIPES_REGISTERS __attribute__((zero_call_used_regs("all-gpr")))
#else
#define WIPES_REGISTERS
#endif

static struct calls below;
static const void *libc_exit;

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

static WIPES_REGISTERS void *allocate(size_t size, size_t alignment, bool zeroed)
{
    const enum callee callee = zeroed                   ? CALLEE_CALLOC
                               : alignment > BLOCK_UNIT ? CALLEE_ALIGNED
                                                        : CALLEE_MALLOC;
    zeroed |= size >= CLEARED_BELOW && !options.check;
    void *const payload = below.allocate(size, alignment, zeroed);
    if (payload != NULL) {
        erase_stale_pointers(payload, zeroed ? align_down(size, sizeof(uintptr_t)) : 0);
        exempt_note_birth(payload);
        callees_note(payload, callee);
    }
    return payload;
}

static WIPES_REGISTERS void *resize(void *pointer, size_t size)
{
    /* The calls below deal with a bad pointer. */
    const struct block *const old = heap_used_block(&arena, pointer);
    const size_t old_capacity = old != NULL ? block_size(old) - TAG_BYTES : 0;
    struct block_origin origin;
    const bool shrinks = old != NULL && sites_origin(pointer, &origin) && size < origin.requested;
    void *const payload = below.resize(pointer, size);
    if (payload == NULL)
        return NULL;
    /* A block that grows by steps within its capacity is not read again at each. */
    if (shrinks || payload != pointer || block_size(block_of(payload)) - TAG_BYTES != old_capacity)
        erase_stale_pointers(payload, size < old_capacity ? size : old_capacity);
    exempt_note_birth(payload);
    callees_note(payload, CALLEE_REALLOC);
    return payload;
}

static bool start(struct calls *calls)
{
    if (!options.leaks)
        return false;
    report_keep_stderr();
    leak_signals_start();
    below = *calls;
    calls->allocate = allocate;
    calls->resize = resize;
    return true;
}

static void ready(void)
{
    /* Plain `exit` may be the program's own stub. */
    libc_exit = dlsym(RTLD_NEXT, "exit");
    leak_check_ready();
    if (__libc_single_threaded)
        world_note_strangers();
}

static void after_fork(bool child)
{
    if (child) {
        exempt_after_fork_in_child();
        leak_check_after_fork_in_child();
        world_note_strangers();
    }
}

/* A program that leaves through _exit() has skipped its own cleaning up, and may be in a signal
 * handler. It is judged by an earlier check, if there was one. */
static int finish(enum ending ending, int status)
{
    if (ending == ENDING_EXIT) {
        struct registers mine;
        registers_of_call(libc_exit, &mine);
        leak_check(&mine, SEQUEL_EXIT);
    }
    return leak_check_has_failed() && (status & STATUS_MASK) == 0 ? (int)options.leaks_exit
                                                                  : status;
}

const struct observer leaks_observer = {
    .start = start, .ready = ready, .after_fork = after_fork, .finish = finish};
